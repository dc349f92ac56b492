/** The inputs of a recorded stage, for running it again. */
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

  /** Undefined for a recipe of another version of its stage. */
  stageOf({ recipe, limits }: StageRecord): Stage | undefined {
    const stage = findStage(this.stages, recipe.stage, recipe.inputs);
    const fits = stage?.version === recipe.version && stage.params.safeParse({ ...recipe.params, ...limits }).success;
    return fits ? stage : undefined;
  }

  /**
   * Undefined where a user's file is no longer where and as it was, or an artifact has been deleted. But those that
   * took no more than `seconds` together are made again, outside the store.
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
        const one =
          name in files
            ? found.get(paths[place]) === digest && { digest, path: paths[place] }
            : (this.store.find(digest) ?? (await this.remake(keys[place], digest, budget)));
        if (!one) return undefined;
        located.push(one);
      }
      sources[name] = Array.isArray(digests) ? located : located[0];
    }
    return sources;
  }

  /** Deletes what was made again. */
  async clear(): Promise<void> {
    if (!this.scratch) return;
    await this.scratch.executor.close();
    rmSync(this.scratch.store.own.root, { recursive: true, force: true });
    this.scratch = undefined;
  }

  private async remake(key: RecipeKey, digest: Digest, budget: { seconds: number }): Promise<Located | undefined> {
    const made = this.scratch?.store.find(digest);
    const record = made || budget.seconds < 0 ? undefined : this.store.record(key);
    const stage = record && this.stageOf(record);
    if (!stage || (budget.seconds -= record.made.seconds) < 0) return made;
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
