/** What a study has in the store: the files of its measurements and results, and their values. */
import { Damage, isAbsence } from '../../../artifacts/damage.js';
import { findOrFetch } from '../../../artifacts/remote/fetch.js';
import type { Located } from '../../../artifacts/store.js';
import { mapValues } from '../../../schemas/collections.js';
import { Failure, Refusal } from '../../../schemas/errors.js';
import { measurement, type Measurement } from '../../../stages/support/data/measurement.js';
import { result, type Result, type Summary } from '../../../stages/support/data/result.js';
import type { ArtifactType } from '../../../stages/support/stage.js';
import type { Node, PlannedCell } from '../../plan/graph.js';
import { labelled } from '../../plan/labels.js';
import { mapTable, valuesIn, type TableOf } from '../../plan/table-of.js';
import type { Session } from '../session.js';
import type { CacheState } from '../cache-state.js';

export type Stored<Value> = Located & { value: Value };

/** The output of any node. Undefined if the node has no output, or no undamaged file of it. */
export async function readNode<Value>(cache: CacheState, node: Node, type: ArtifactType<Value>) {
  const { store } = cache;
  const key = cache.key(node);
  const output = cache.output(node);
  const find = () => key && output && findOrFetch(store, key, output);
  // Another store may have a good copy of a file that turns out to be damaged.
  for (let found = await find(); found; found = await find()) {
    try {
      return { ...found, value: type.decode(await store.read(found)) } satisfies Stored<Value>;
    } catch (error) {
      if (error instanceof Damage) store.discard(error);
      else if (!isAbsence(error)) throw error;
    }
  }
  return undefined;
}

/** Calls `get` for each entry, in the study's order, and leaves out those for which it gives nothing. */
async function gather<From, Value>(entries: Record<string, From>, get: (entry: From) => Promise<Value | undefined>) {
  const found: [string, Value][] = [];
  for (const [name, entry] of Object.entries(entries)) {
    const value = await get(entry);
    if (value) found.push([name, value]);
  }
  return Object.fromEntries(found);
}

export async function readResults({ cache, results, plan }: Session): Promise<Record<string, Stored<Result>>> {
  const stored = await gather(results, (node) => readNode(cache, node, result));
  return mapValues(stored, (one, name) => ({ ...one, value: labelled(one.value, plan.definitions?.[name]) }));
}

export type StoredCell = PlannedCell & { summary: Summary };

/** The tables all of whose cells are in the store. */
export const readTables = ({ cache, tables }: Session): Promise<Record<string, TableOf<StoredCell>>> =>
  gather(tables, async (table) => {
    const summaries = new Map<PlannedCell, Summary>();
    for (const cell of valuesIn(table)) {
      const stored = await readNode(cache, cell.node, result);
      if (!stored) return undefined;
      summaries.set(cell, labelled(stored.value, cell).summary);
    }
    return mapTable(table, (cell) => ({ ...cell, summary: summaries.get(cell) as Summary }));
  });

export const readMeasurements = ({ cache, measurements }: Session): Promise<Record<string, Stored<Measurement>>> =>
  gather(measurements, (node) => readNode(cache, node, measurement));

export const locateMeasurements = ({ cache, measurements }: Session) =>
  gather(measurements, async (node) => cache.find(node));

/** Results as `run --json` and `export --format json` print them. */
export const resultsJson = (results: Record<string, Stored<Result>>) =>
  mapValues(results, ({ value, digest, path }) => ({ ...value.summary, artifact: digest, path }));

const QUOTED = ['value', 'error', 'errorPlus', 'errorMinus', 'statistical', 'systematic', 'unit'];

const quotedFields = (summary: Summary) =>
  Object.fromEntries(Object.entries(summary).filter(([key]) => QUOTED.includes(key)));

/** The key `tables` of that JSON, for a study that has any. */
export function tablesJson(tables: Record<string, TableOf<StoredCell>>) {
  if (Object.keys(tables).length === 0) return {};
  return { tables: mapValues(tables, (table) => mapTable(table, ({ summary }) => quotedFields(summary))) };
}

/** The measurements, results and tables that were asked for and are not in the store. With `check`, damaged ones count too. */
export function missingNames({ cache, measurements, results, tables }: Session, check = false): string[] {
  const isMissing = (node: Node) => !cache.hasFile(node, check);
  return [
    ...[...Object.entries(measurements), ...Object.entries(results)].filter(([, node]) => isMissing(node)),
    ...Object.entries(tables).filter(([, table]) => valuesIn(table).some(({ node }) => isMissing(node))),
  ].map(([name]) => name);
}

/** For commands that only read the store, so that they never give part of a study as if it were the whole. */
export function requireComplete(session: Session): void {
  const missing = missingNames(session, true);
  if (missing.length === 0) return;
  const unreadable = [...session.cache.files.values()].find((found) => found instanceof Failure);
  const advice = unreadable?.message ?? 'run the study first (zedtwo run), or choose others with --only';
  throw new Refusal(`${session.study.path}: not computed yet: ${missing.join(', ')}; ${advice}`);
}
