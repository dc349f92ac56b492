/** Finds the inputs of a recorded task, so that `verify` can run it again. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { digestFiles } from '../../artifacts/file-digests.js';
import { openStore } from '../../artifacts/open.js';
import type { Located, Store } from '../../artifacts/store.js';
import { listInputs, type ByInput, type Digest, type RecipeKey, type StageRecord } from '../../schemas/record.js';
import type { MachineOptions } from '../../stages/support/kernels/machine.js';
import type { Stage } from '../../stages/support/stage.js';
import { findStage } from '../plan/stages.js';
import { TaskExecutor } from '../run/execute/task-executor.js';

export class InputsAtHand {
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
