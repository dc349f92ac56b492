/** Where one process carries out tasks: it reads the inputs, runs the stage, and stores the output with its record. */
import { hostname } from 'node:os';
import { Damage } from '../../../artifacts/damage.js';
import { digestArtifact } from '../../../artifacts/digest.js';
import { digestFile } from '../../../artifacts/file-digests.js';
import { Unwritable } from '../../../artifacts/folder.js';
import type { Located, Store } from '../../../artifacts/store.js';
import type { Artifact, Notes } from '../../../schemas/artifact.js';
import { mapValues } from '../../../schemas/collections.js';
import { Failure, OutOfMemory, Refusal, settledValue } from '../../../schemas/errors.js';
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
  if (error instanceof OutOfMemory) return { is: 'failed', message: error.message, interruption: 'memory' };
  if (error instanceof Failure || error instanceof Refusal) return { is: 'failed', message: error.message };
  if (error instanceof RangeError && /allocat|memory/i.test(error.message)) {
    return { is: 'failed', message: `there is not enough memory; ${memoryAdvice()}`, interruption: 'memory' };
  }
  const { message, stack } = error as Error;
  return {
    is: 'failed',
    message: 'syscall' in Object(error) ? message : `a fault in the stage's code: ${stack ?? error}`,
  };
}

/** A task whose inputs are in memory. */
interface Piece {
  place: number;
  task: Task;
  artifacts: ReadonlyMap<Digest, Artifact | undefined>;
  context: StageContext;
  notes: Notes;
  warnings: string[];
}

async function compute(stage: Stage, pieces: Piece[]): Promise<PromiseSettledResult<unknown>[]> {
  const files = pieces.flatMap(({ task }) => Object.keys(task.facts.files ?? {}).flatMap((name) => task.sources[name]));
  const outputs = await withInputFiles([...new Set(files.map(({ path }) => path))], async (open) => {
    const calls = pieces.map(({ task: { facts, sources }, artifacts, context }) => {
      const inputs = mapValues(sources, (source, name) => {
        const kind = readableBy(stage)[name];
        const valueOf = ({ digest, path }: Located) =>
          'file' in kind
            ? open.get(path)
            : ('many' in kind ? kind.many : kind).decode(artifacts.get(digest) as Artifact);
        return mapInputs({ one: source }, valueOf).one;
      });
      return { params: { ...facts.recipe.params, ...facts.limits }, inputs, context };
    });
    if (calls.length > 1 && stage.runTogether) return stage.runTogether(calls);
    const values = [];
    for (const { params, inputs, context } of calls) values.push(await stage.run(params, inputs, context));
    return Promise.allSettled(values);
  });
  const changed = files.find(({ path, digest }) => digestFile(path) !== digest);
  if (changed) throw new Failure(`${changed.path}: the file changed during the run; run again once it is complete`);
  return outputs;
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
    return (await this.performTogether(stage, [task], progress))[0];
  }

  /** Several tasks need a stage with `runTogether`. Each has an outcome of its own, and `progress` its place. */
  async performTogether(
    stage: Stage,
    tasks: Task[],
    progress: (fraction: number, place: number) => void,
  ): Promise<Outcome[]> {
    const started = performance.now();
    const before = (await this.machine?.catch(() => undefined))?.seconds ?? 0;
    let used: Machine | undefined;
    const outcomes: Outcome[] = [];
    const pieces: Piece[] = [];
    for (const [place, task] of tasks.entries()) {
      const notes: Notes = {};
      const warnings: string[] = [];
      const context: StageContext = {
        machine: async () => (used = await (this.machine ??= this.openMachine())),
        note: (more) => void Object.assign(notes, more),
        warn: (message) => void warnings.push(message),
        progress: (fraction) => progress(fraction, place),
      };
      const lost = await this.inputs.fetch(stage, task).catch(explain);
      if (lost) outcomes[place] = lost;
      else pieces.push({ place, task, context, notes, warnings, artifacts: this.inputs.of(task) });
    }
    if (pieces.length === 0) return outcomes;
    const outputs = await compute(stage, pieces).catch((reason) =>
      pieces.map(() => ({ status: 'rejected' as const, reason })),
    );

    const share = (performance.now() - started) / pieces.length;
    for (const [n, { place, task, notes, warnings }] of pieces.entries()) {
      const storing = performance.now();
      const made = () => ({
        zedtwo: VERSION,
        backend: used?.backend,
        threads: used?.threads ?? 1,
        seconds: Math.round(1000 * (share + performance.now() - storing)) / 1e6,
        kernelSeconds: used && Math.round((1e6 * (used.seconds - before)) / pieces.length) / 1e6,
        together: pieces.length > 1 ? pieces.length : undefined,
        at: new Date().toISOString(),
        host: hostname(),
      });
      outcomes[place] = await this.keep(stage, outputs[n], () => ({ ...task.facts, notes, warnings, made: made() }));
    }
    return outcomes;
  }

  async close(): Promise<void> {
    await (await this.machine?.catch(() => undefined))?.close();
  }

  private async openMachine() {
    return (await import('../../../stages/support/kernels/machine.js')).openMachine(this.options);
  }

  private async keep(
    { output: type }: Stage,
    computed: PromiseSettledResult<unknown>,
    facts: () => Omit<StageRecord, 'format' | 'output' | 'kind' | 'bytes'>,
  ): Promise<Outcome> {
    let record: StageRecord | undefined;
    const describe = (output: Digest, bytes: number) => {
      const { notes, warnings, made, ...known } = facts();
      return (record = { format: FORMAT, ...known, output, kind: type.kind, bytes, notes, warnings, made });
    };
    try {
      const artifact = { kind: type.kind, ...type.encode(settledValue(computed)) };
      const first = this.store ? await this.store.add(artifact, describe) : describe(digestArtifact(artifact), 0);
      return { is: 'done', record: record ?? first, first };
    } catch (error) {
      return error instanceof Unwritable ? { is: 'unstored', message: error.message } : explain(error);
    }
  }
}
