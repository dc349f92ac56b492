/** Records a run in the store: for the report, which tells what ran from what was cached, and for `diff`. */
import { dirname } from 'node:path';
import { readLastRuns, writeLastRuns, type Snapshot } from '../../artifacts/last-runs.js';
import { keysOfNodes } from '../../artifacts/stored-graph.js';
import { canonicalJson } from '../../artifacts/recipe.js';
import type { Store } from '../../artifacts/store.js';
import type { Json } from '../../schemas/artifact.js';
import { isExpected } from '../../schemas/errors.js';
import type { Registration, StageRecord } from '../../schemas/record.js';
import { measurement } from '../../stages/support/data/measurement.js';
import { result } from '../../stages/support/data/result.js';
import type { Node } from '../plan/graph.js';
import type { Session } from './session.js';
import { filesFrom } from './vanished.js';

/** The name of the result or measurement that a record was first made for. */
export const nameInLabel = ({ label }: Pick<StageRecord, 'label'>) => label.replace(/^result /, '');

/** Release 0.1 kept no snapshots. Its registration leads to the records, though, and their labels have the names. */
function snapshotOfRegistration(store: Store, { outline, spec }: Registration): Snapshot {
  const snapshot: Snapshot = { at: '', spec, files: {}, measurements: {}, results: {} };
  for (const key of keysOfNodes(outline, (key) => store.record(key)?.output)) {
    const record = key && store.record(key);
    if (!record) continue;
    if (record.made.at > snapshot.at) snapshot.at = record.made.at;
    if (record.kind !== result.kind && record.kind !== measurement.kind) continue;
    const section = record.kind === result.kind ? 'results' : 'measurements';
    const name = nameInLabel(record);
    if (Object.hasOwn(Object(spec)[section] ?? {}, name)) snapshot[section][name] = key;
  }
  return snapshot;
}

/** A measurement or result that this run left out, or failed to make, keeps its key from the snapshot `before`. */
function snapshotOf({ study, plan, cache, past }: Session, before?: Snapshot): Snapshot {
  const keysOf = (section: 'measurements' | 'results') =>
    Object.fromEntries(
      Object.entries(plan[section]).flatMap(([name, node]) => {
        const earlier = before && Object.hasOwn(before[section], name) ? before[section][name] : undefined;
        const key = cache.output(node) ? cache.key(node) : earlier;
        return key ? [[name, key]] : [];
      }),
    );
  const notRunIn = (section: 'measurements' | 'results') =>
    Object.keys(plan[section]).filter((name) => !cache.output(plan[section][name]));
  const at = new Date().toISOString();
  return {
    at,
    spec: study.spec as Json,
    otherSpecs: plan.otherSpecs,
    files: filesFrom(dirname(study.path), past),
    measurements: keysOf('measurements'),
    results: keysOf('results'),
    notRun: { measurements: notRunIn('measurements'), results: notRunIn('results') },
  };
}

const keysAsText = ({ measurements, results }: Snapshot) => canonicalJson({ measurements, results });

/** The run has succeeded even if this cannot be written, so errors of the file system are ignored. */
export function noteRun(session: Session, ran: Node[]): void {
  const { store, name, cache, past } = session;
  try {
    let { snapshots } = readLastRuns(store, name);
    // Only registrations by release 0.1 have no `place`.
    if (snapshots.length === 0 && past.last && !past.last.place) snapshots = [snapshotOfRegistration(store, past.last)];
    const before = snapshots.find(({ at }) => at !== '');
    const now = snapshotOf(session, before);
    if (!before) snapshots = [now];
    else if (keysAsText(before) !== keysAsText(now)) snapshots = [now, before];
    else snapshots = snapshots.map((one) => (one === before ? { ...one, notRun: now.notRun } : one));
    writeLastRuns(store, name, { ran: ran.flatMap((node) => cache.key(node) ?? []), snapshots });
    cache.updateIndex();
  } catch (error) {
    if (!isExpected(error)) throw error;
  }
}
