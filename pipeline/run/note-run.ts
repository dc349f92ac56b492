/** What a run leaves for the next, for the report, which tells what ran from what was cached, and for `diff`. */
import { dirname } from 'node:path';
import { readLastRuns, writeLastRuns, type Snapshot } from '../../artifacts/last-runs.js';
import { keyOfNode } from '../../artifacts/outline.js';
import { canonicalJson } from '../../artifacts/recipe.js';
import type { Store } from '../../artifacts/store.js';
import type { Json } from '../../schemas/artifact.js';
import { isExpected } from '../../schemas/errors.js';
import type { Digest, Registration, StageRecord } from '../../schemas/record.js';
import { measurement } from '../../stages/support/data/measurement.js';
import { result } from '../../stages/support/data/result.js';
import type { Node } from '../plan/graph.js';
import type { Session } from './session.js';
import { filesFrom } from './vanished.js';

/** The name of the result or measurement that a record was first made for. */
export const nameInLabel = ({ label }: StageRecord) => label.replace(/^result /, '');

/** Release 0.1 noted no run, but its registration leads to the records, and those are labelled with the names. */
function snapshotOfRegistration(store: Store, { outline, spec }: Registration): Snapshot {
  const snapshot: Snapshot = { at: '', spec, files: {}, measurements: {}, results: {} };
  const outputs: (Digest | undefined)[] = [];
  for (const node of outline.nodes.keys()) {
    const key = keyOfNode(outline, node, (input) => outputs[input]);
    const record = key && store.record(key);
    outputs.push(record?.output);
    if (!record) continue;
    const section = record.kind === result.kind ? 'results' : record.kind === measurement.kind ? 'measurements' : '';
    const names = section && (spec as Record<string, object | undefined>)[section];
    if (names && Object.hasOwn(names, nameInLabel(record))) snapshot[section][nameInLabel(record)] = key;
    if (record.made.at > snapshot.at) snapshot.at = record.made.at;
  }
  return snapshot;
}

/** A name that this run left out, or failed on, stands for what it did before. */
function snapshotOf({ study, plan, cache, past }: Session, before?: Snapshot): Snapshot {
  const keysOf = (section: 'measurements' | 'results') =>
    Object.fromEntries(
      Object.entries(plan[section]).flatMap(([name, node]) => {
        const earlier = before && Object.hasOwn(before[section], name) ? before[section][name] : undefined;
        const key = cache.output(node) ? cache.key(node) : earlier;
        return key ? [[name, key]] : [];
      }),
    );
  const at = new Date().toISOString();
  return {
    at,
    spec: study.spec as Json,
    files: filesFrom(dirname(study.path), past),
    measurements: keysOf('measurements'),
    results: keysOf('results'),
  };
}

const spell = ({ measurements, results }: Snapshot) => canonicalJson({ measurements, results });

/** A store that cannot take the note is no reason to fail. */
export function noteRun(session: Session, ran: Node[]): void {
  const { store, name, cache, past } = session;
  try {
    let { snapshots } = readLastRuns(store, name);
    if (snapshots.length === 0 && past.last && !past.last.place) snapshots = [snapshotOfRegistration(store, past.last)];
    const [before] = snapshots.filter(({ at }) => at);
    const now = snapshotOf(session, before);
    if (!before || spell(before) !== spell(now)) snapshots = before ? [now, before] : [now];
    writeLastRuns(store, name, { ran: ran.flatMap((node) => cache.key(node) ?? []), snapshots });
    cache.updateIndex();
  } catch (error) {
    if (!isExpected(error)) throw error;
  }
}
