/** What a study has in the store: the files of its measurements and results, and their values. */
import { Damage, isAbsence } from '../../../artifacts/damage.js';
import type { Located } from '../../../artifacts/store.js';
import { mapValues } from '../../../schemas/collections.js';
import { Failure, Refusal } from '../../../schemas/errors.js';
import { measurement, type Measurement } from '../../../stages/support/data/measurement.js';
import { result, type Result } from '../../../stages/support/data/result.js';
import type { ArtifactType } from '../../../stages/support/stage.js';
import type { Node } from '../../plan/graph.js';
import { labelled } from '../../plan/labels.js';
import type { Session } from '../session.js';
import type { CacheState } from '../cache-state.js';

export type Stored<Value> = Located & { value: Value };

/** The output of any node. Undefined if the node has no output, or no undamaged file of it. */
export async function readNode<Value>({ store, find }: CacheState, node: Node, type: ArtifactType<Value>) {
  // Another store may have a good copy of a file that turns out to be damaged.
  for (let found = find(node); found; found = find(node)) {
    try {
      return { ...found, value: type.decode(await store.read(found)) } satisfies Stored<Value>;
    } catch (error) {
      if (error instanceof Damage) store.discard(error);
      else if (!isAbsence(error)) throw error;
    }
  }
  return undefined;
}

/** Calls `get` for each node, in the study's order, and leaves out those for which it gives nothing. */
async function gather<Value>(nodes: Record<string, Node>, get: (node: Node) => Promise<Value | undefined>) {
  const found: [string, Value][] = [];
  for (const [name, node] of Object.entries(nodes)) {
    const value = await get(node);
    if (value) found.push([name, value]);
  }
  return Object.fromEntries(found);
}

export async function readResults({ cache, results, plan }: Session): Promise<Record<string, Stored<Result>>> {
  const stored = await gather(results, (node) => readNode(cache, node, result));
  return mapValues(stored, (one, name) => ({ ...one, value: labelled(one.value, plan.labels?.[name]) }));
}

export const readMeasurements = ({ cache, measurements }: Session): Promise<Record<string, Stored<Measurement>>> =>
  gather(measurements, (node) => readNode(cache, node, measurement));

export const locateMeasurements = ({ cache, measurements }: Session) =>
  gather(measurements, async (node) => cache.find(node));

/** Results as `run --json` and `export --format json` print them. */
export const resultsJson = (results: Record<string, Stored<Result>>) =>
  mapValues(results, ({ value, digest, path }) => ({ ...value.summary, artifact: digest, path }));

/** The measurements and results that were asked for and are not in the store. With `check`, damaged ones count too. */
export const missingNames = ({ cache, measurements, results }: Session, check = false) =>
  [...Object.entries(measurements), ...Object.entries(results)].flatMap(([name, node]) =>
    cache.find(node, check) ? [] : name,
  );

/** For commands that only read the store, so that they never give part of a study as if it were the whole. */
export function requireComplete(session: Session): void {
  const missing = missingNames(session, true);
  if (missing.length === 0) return;
  const unreadable = [...session.cache.files.values()].find((found) => found instanceof Failure);
  const advice = unreadable?.message ?? 'run the study first (zedtwo run), or choose others with --only';
  throw new Refusal(`${session.study.path}: not computed yet: ${missing.join(', ')}; ${advice}`);
}
