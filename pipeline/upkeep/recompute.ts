/** Runs a sample of a store's recipes again, stores nothing, and compares what they give with what is stored. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { digestFiles } from '../../artifacts/file-digests.js';
import { openStore } from '../../artifacts/open.js';
import { keyOfRecipe } from '../../artifacts/recipe.js';
import type { Located, Store } from '../../artifacts/store.js';
import { groupBy } from '../../schemas/collections.js';
import { listInputs, type ByInput, type Digest, type RecipeKey, type StageRecord } from '../../schemas/record.js';
import type { MachineOptions } from '../../stages/support/kernels/machine.js';
import type { Stage } from '../../stages/support/stage.js';
import { describeWork, familyOf } from '../plan/nodes.js';
import { findStage } from '../plan/stages.js';
import { TaskExecutor } from '../run/execute/task-executor.js';

/** Finds the inputs of recorded tasks. */
class RecordedInputs {
  private scratch?: { store: Store; executor: TaskExecutor };

  constructor(
    private readonly store: Store,
    private readonly stages: Stage[],
    private readonly machine: MachineOptions,
  ) {}

  /** The stage that made a record. Undefined if this zedtwo does not have that version of it. */
  stageOf({ recipe, limits }: StageRecord): Stage | undefined {
    const stage = findStage(this.stages, recipe.stage, recipe.inputs);
    const fits = stage?.version === recipe.version && stage.params.safeParse({ ...recipe.params, ...limits }).success;
    return fits ? stage : undefined;
  }

  /**
   * The files of a record's inputs. Undefined if a user's file has moved or changed, or an artifact has been deleted.
   * With a `budget`, deleted artifacts are remade outside the store, until their recorded times have used it up.
   */
  async of(record: StageRecord, budget = { seconds: -1 }): Promise<ByInput<Located> | undefined> {
    const { recipe, parents, files = {}, substitutes = {} } = record;
    const found = digestFiles(this.store, listInputs(files));
    const sources: ByInput<Located> = {};
    for (const [name, digests] of Object.entries(recipe.inputs)) {
      const paths = [files[name] ?? []].flat();
      const keys = [parents[name] ?? []].flat();
      const located: Located[] = [];
      for (const [place, named] of [digests].flat().entries()) {
        const digest = substitutes[named] ?? named;
        let one: Located | undefined;
        if (!(name in files)) one = this.store.find(digest) ?? (await this.remake(keys[place], digest, budget));
        else if (found.get(paths[place]) === digest) one = { digest, path: paths[place] };
        if (!one) return undefined;
        located.push(one);
      }
      sources[name] = Array.isArray(digests) ? located : located[0];
    }
    return sources;
  }

  /** Deletes the artifacts that were remade. */
  async clear(): Promise<void> {
    if (!this.scratch) return;
    await this.scratch.executor.close();
    rmSync(this.scratch.store.own.root, { recursive: true, force: true });
    this.scratch = undefined;
  }

  private async remake(key: RecipeKey, digest: Digest, budget: { seconds: number }): Promise<Located | undefined> {
    const made = this.scratch?.store.find(digest);
    if (made || budget.seconds < 0) return made;
    const record = this.store.record(key);
    const stage = record && this.stageOf(record);
    if (!stage) return undefined;
    budget.seconds -= record.made.seconds;
    if (budget.seconds < 0) return undefined;
    const sources = await this.of(record, budget);
    if (!sources) return undefined;
    const { store, executor } = (this.scratch ??= this.openScratch());
    await executor.perform(stage, { facts: record, sources }, () => undefined);
    return store.find(digest);
  }

  private openScratch() {
    const store = openStore({ root: mkdtempSync(join(tmpdir(), 'zedtwo-verify-')), access: 'create' });
    return { store, executor: new TaskExecutor(store, this.machine) };
  }
}

/** The deleted inputs of a solve are remade if they took no longer than this, or than three such solves. */
const REMAKE_SECONDS = 60;

export interface Recomputed {
  key: RecipeKey;
  stage: string;
  label: string;
  /** What it was checked against: the stored bits or, for a solve by another method, the solve's tolerance. */
  heldTo: 'bits' | 'tolerance';
  /** Absent if the check passed. */
  problem?: string;
}

type Verdict = Pick<Recomputed, 'heldTo' | 'problem'>;

/** The store's recipes in a random order, which takes one from each family of stages in turn, beginning with inversions. */
function sampleOrder(store: Store, stages: Stage[]) {
  const inversions = new Set(stages.flatMap(({ name, inversion }) => (inversion ? name : [])));
  const all = Array.from(store.allRecords(), ([key, { recipe, output }]) => ({
    key,
    family: familyOf(recipe.stage),
    isInversion: inversions.has(recipe.stage),
    // Outputs that still have their files come first, since only those can be checked against a tolerance.
    random: Math.random() + (store.find(output) ? 0 : 1),
  }));
  all.sort((a, b) => a.random - b.random);
  const families = [...groupBy(all, ({ family }) => family).values()];
  const turns = families.flatMap((family) => family.map((recipe, turn) => ({ ...recipe, turn })));
  return turns.sort((a, b) => a.turn - b.turn || Number(b.isInversion) - Number(a.isInversion));
}

/** The stage's own check of a stored output, as a stage that an executor can run. */
const checkOf = (stage: Stage): Stage => ({
  ...stage,
  inputs: { ...stage.inputs, stored: stage.output },
  // The executor would prefer this to `run`.
  runTogether: undefined,
  async run(params, { stored, ...inputs }, context) {
    await stage.check?.(stored, params, inputs, context);
    return stored;
  },
});

/** Checks a stored output against its tolerance. Undefined if it or an input has been deleted. */
async function checkStored(
  store: Store,
  executor: TaskExecutor,
  stage: Stage,
  record: StageRecord,
  sources: ByInput<Located>,
): Promise<Verdict | undefined> {
  const stored = store.find(record.output);
  if (!stored) return undefined;
  const task = { facts: record, sources: { ...sources, stored } };
  const checked = await executor.perform(checkOf(stage), task, () => undefined);
  if (checked.is === 'lost') return undefined;
  return { heldTo: 'tolerance', ...(checked.is !== 'done' && { problem: `${record.output}: ${checked.message}` }) };
}

/** Runs a recipe again. Undefined if that tells nothing: an input has just been deleted, or another method's output has. */
async function judge(
  store: Store,
  executor: TaskExecutor,
  stage: Stage,
  record: StageRecord,
  sources: ByInput<Located>,
): Promise<Verdict | undefined> {
  // What another program has computed cannot be repeated here.
  if (record.notes.engine) return checkStored(store, executor, stage, record, sources);
  const again = await executor.perform(stage, { facts: record, sources }, () => undefined);
  if (again.is === 'lost') return undefined;
  if (again.is !== 'done') return { heldTo: 'bits', problem: again.message };
  const { output, notes } = again.record;
  const stored = store.find(record.output);
  const recorded = stored ? [record] : [...store.records(keyOfRecipe(record.recipe))];
  if (recorded.some((one) => one.output === output)) return { heldTo: 'bits' };
  if (!stage.check || notes.method === record.notes.method)
    return { heldTo: 'bits', problem: `it gives ${output}, and its record has ${record.output}` };
  return checkStored(store, executor, stage, record, sources);
}

/** Skips the recipes of other versions of a stage, and those whose inputs are not available. */
export async function recompute(
  store: Store,
  stages: Stage[],
  count: number,
  machine: MachineOptions,
  onDone?: (one: Recomputed) => void,
) {
  const inputs = new RecordedInputs(store, stages, machine);
  const executor = new TaskExecutor(undefined, machine);
  const done = new Map<RecipeKey, Recomputed>();
  /** Methods that give other bits than the current one. Their deleted outputs cannot be checked, so they are skipped. */
  const otherMethods = new Set<string>();

  async function redo(key: RecipeKey, mayRemake: boolean) {
    // Of a recipe's outputs, the one in use is the first that still has its file.
    const records = [...store.records(key)];
    const record = records.find(({ output }) => store.find(output)) ?? records.at(0);
    const stage = record && inputs.stageOf(record);
    if (!stage || (record.notes.engine && !stage.check)) return;
    const method = JSON.stringify([stage.name, record.notes.method]);
    const isGone = stage.check !== undefined && !store.find(record.output);
    if (isGone && otherMethods.has(method)) return;
    const budget = mayRemake ? { seconds: Math.max(REMAKE_SECONDS, 3 * record.made.seconds) } : undefined;
    const sources = await inputs.of(record, budget);
    const verdict = sources && (await judge(store, executor, stage, record, sources));
    await inputs.clear();
    if (isGone && sources && !verdict) otherMethods.add(method);
    if (!verdict) return;
    const one = { key, stage: stage.name, label: describeWork(stage.name, record), ...verdict };
    done.set(key, one);
    onDone?.(one);
  }

  try {
    const order = sampleOrder(store, stages);
    // At least one solve should be checked. If none has its gauge field and source in the store, those are remade.
    for (const mayRemake of [false, true])
      for (const { key, isInversion } of order) if (isInversion && done.size === 0) await redo(key, mayRemake);
    for (const { key } of order) if (done.size < count && !done.has(key)) await redo(key, false);
  } finally {
    await Promise.all([executor.close(), inputs.clear()]);
  }
  return [...done.values()];
}
