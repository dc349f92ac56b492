/** Where one process carries out tasks: it reads the inputs, runs the stage, and stores the output with its record. */
import { hostname } from 'node:os';
import { Damage } from '../../../artifacts/damage.js';
import { digestArtifact } from '../../../artifacts/digest.js';
import { digestFile } from '../../../artifacts/file-digests.js';
import { Unwritable } from '../../../artifacts/folder.js';
import type { Located, Store } from '../../../artifacts/store.js';
import type { Artifact, Notes } from '../../../schemas/artifact.js';
import { Failure, Refusal } from '../../../schemas/errors.js';
import { FORMAT, mapInputs, type Digest, type StageRecord } from '../../../schemas/record.js';
import { memoryAdvice } from '../../../stages/support/kernels/address-space.js';
import type { Machine, MachineOptions } from '../../../stages/support/kernels/machine.js';
import { readableBy, type Stage, type StageContext } from '../../../stages/support/stage.js';
import { withInputFiles } from '../../files/input-file.js';
import { VERSION } from '../../version.js';
import { HeldInputs } from './held-inputs.js';
import type { Outcome, Task } from './task.js';

function explain(error: unknown): Outcome {
  if (error instanceof Damage) return { is: 'lost', path: error.path, reason: error.reason };
  if (error instanceof Failure || error instanceof Refusal) return { is: 'failed', message: error.message };
  if (error instanceof RangeError && /allocat|memory/i.test(error.message)) {
    return { is: 'failed', message: `there is not enough memory; ${memoryAdvice()}` };
  }
  const { message, stack } = error as Error;
  return {
    is: 'failed',
    message: 'syscall' in Object(error) ? message : `a fault in the stage's code: ${stack ?? error}`,
  };
}

export class TaskExecutor {
  private machine?: Promise<Machine>;
  private readonly inputs = new HeldInputs();

  /** With no store, outputs are only digested. */
  constructor(
    private readonly store: Store | undefined,
    private readonly options: MachineOptions,
  ) {}

  async perform(stage: Stage, task: Task, progress: (fraction: number) => void): Promise<Outcome> {
    const started = performance.now();
    const [notes, warnings]: [Notes, string[]] = [{}, []];
    let used: Machine | undefined;
    const before = (await this.machine?.catch(() => undefined))?.seconds ?? 0;
    let artifact: Artifact;
    try {
      const lost = await this.inputs.fetch(stage, task);
      if (lost) return lost;
      artifact = await this.compute(stage, task, {
        machine: async () => (used = await (this.machine ??= this.openMachine())),
        note: (more) => void Object.assign(notes, more),
        warn: (message) => void warnings.push(message),
        progress,
      });
    } catch (error) {
      return explain(error);
    }
    let record: StageRecord | undefined;
    const describe = (output: Digest, bytes: number) => {
      const seconds = Math.round(1000 * (performance.now() - started)) / 1e6;
      const kernelSeconds = used && Math.round(1e6 * (used.seconds - before)) / 1e6;
      const [at, host] = [new Date().toISOString(), hostname()];
      const made = {
        zedtwo: VERSION,
        backend: used?.backend,
        threads: used?.threads ?? 1,
        seconds,
        kernelSeconds,
        at,
        host,
      };
      return (record = { format: FORMAT, ...task.facts, output, kind: artifact.kind, bytes, notes, warnings, made });
    };
    try {
      const first = this.store ? await this.store.add(artifact, describe) : describe(digestArtifact(artifact), 0);
      return { is: 'done', record: record ?? first, first };
    } catch (error) {
      return error instanceof Unwritable ? { is: 'unstored', message: error.message } : explain(error);
    }
  }

  async close(): Promise<void> {
    await (await this.machine?.catch(() => undefined))?.close();
  }

  private async openMachine() {
    return (await import('../../../stages/support/kernels/machine.js')).openMachine(this.options);
  }

  private async compute(stage: Stage, { facts, sources }: Task, context: StageContext): Promise<Artifact> {
    const { recipe, limits } = facts;
    const files = Object.keys(facts.files ?? {}).flatMap((name) => sources[name]);
    const value = await withInputFiles([...new Set(files.map(({ path }) => path))], async (open) => {
      const inputs = Object.entries(sources).map(([name, source]) => {
        const kind = readableBy(stage)[name];
        const valueOf = ({ digest, path }: Located) =>
          'file' in kind ? open.get(path) : ('many' in kind ? kind.many : kind).decode(this.inputs.get(digest));
        return [name, mapInputs({ one: source }, valueOf).one];
      });
      return stage.run({ ...recipe.params, ...limits }, Object.fromEntries(inputs), context);
    });
    const changed = files.find(({ path, digest }) => digestFile(path) !== digest);
    if (changed) throw new Failure(`${changed.path}: the file changed during the run; run again once it is complete`);
    return { kind: stage.output.kind, ...stage.output.encode(value) };
  }
}
