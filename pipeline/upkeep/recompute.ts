/** Runs a sample of a store's recipes again, stores nothing, and compares the digests. */
import { digestFiles } from '../../artifacts/file-digests.js';
import type { Located, Store } from '../../artifacts/store.js';
import { groupBy } from '../../schemas/collections.js';
import { listInputs, type ByInput, type RecipeKey, type StageRecord } from '../../schemas/record.js';
import type { MachineOptions } from '../../stages/support/kernels/machine.js';
import { describeWork, familyOf } from '../plan/nodes.js';
import { TaskExecutor } from '../run/execute/task-executor.js';
import { knownStages } from '../stages.js';

export interface Recomputed {
  key: RecipeKey;
  stage: string;
  label: string;
  /** Absent where the digest is the recorded one. */
  problem?: string;
}

/** At random, but each kind of stage in turn, and inversions first: they are what a store is for. */
function sampleOrder(store: Store): RecipeKey[] {
  const all = Array.from(store.allRecords(), ([key, { recipe }]) => ({
    key,
    family: familyOf(recipe.stage),
    lot: Math.random(),
  }));
  const families = groupBy(
    all.sort((a, b) => a.lot - b.lot),
    ({ family }) => family,
  );
  const turns = [...families].flatMap(([family, some]) =>
    some.map(({ key }, turn) => ({ key, turn: turn + (family === 'invert' ? 0 : 0.5) })),
  );
  return [...new Set(turns.sort((a, b) => a.turn - b.turn).map(({ key }) => key))];
}

/** Undefined where an input has been deleted, or a user's file is no longer where and as it was. */
function sourcesOf(store: Store, { recipe, files = {}, substitutes = {} }: StageRecord): ByInput<Located> | undefined {
  const found = digestFiles(store, listInputs(files));
  const sources: ByInput<Located> = {};
  for (const [name, digests] of Object.entries(recipe.inputs)) {
    const paths = [files[name] ?? []].flat();
    const located = [digests].flat().flatMap((digest, place) => {
      if (!(name in files)) return store.find(substitutes[digest] ?? digest) ?? [];
      return found.get(paths[place]) === digest ? { digest, path: paths[place] } : [];
    });
    if (located.length < [digests].flat().length) return undefined;
    sources[name] = Array.isArray(digests) ? located : located[0];
  }
  return sources;
}

/** Passes over recipes of other versions of a stage, and those whose inputs are not at hand. */
export async function recompute(
  store: Store,
  count: number,
  machine: MachineOptions,
  onDone?: (one: Recomputed) => void,
) {
  const stages = await knownStages();
  const executor = new TaskExecutor(undefined, machine);
  const done: Recomputed[] = [];
  try {
    for (const key of sampleOrder(store)) {
      if (done.length === count) break;
      const record = store.record(key);
      const stage = record && stages.get(record.recipe.stage);
      if (!record || !stage || stage.version !== record.recipe.version) continue;
      const sources =
        stage.params.safeParse({ ...record.recipe.params, ...record.limits }).success && sourcesOf(store, record);
      if (!sources) continue;
      const outcome = await executor.perform(stage, { facts: record, sources }, () => undefined);
      if (outcome.is === 'lost') continue;
      const output = outcome.is === 'done' ? outcome.record.output : undefined;
      const agrees = [...store.records(key)].some((one) => one.output === output);
      const problem =
        outcome.is === 'done' ? `it gives ${output}, and its record has ${record.output}` : outcome.message;
      done.push({ key, stage: stage.name, label: describeWork(stage.name, record), ...(!agrees && { problem }) });
      onDone?.(done[done.length - 1]);
    }
  } finally {
    await executor.close();
  }
  return done;
}
