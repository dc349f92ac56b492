/** Where one process carries out tasks: it reads the inputs, runs the stage, and stores the output with its record. */
import { hostname } from 'node:os';
import { Damage } from '../../../artifacts/damage.js';
import { digestArtifact } from '../../../artifacts/digest.js';
import { digestFile } from '../../../artifacts/file-digests.js';
import { Unwritable } from '../../../artifacts/folder.js';
import type { ArtifactWriter, Located, Store } from '../../../artifacts/store.js';
import type { Artifact, Notes } from '../../../schemas/artifact.js';
import { mapValues } from '../../../schemas/collections.js';
import { Failure, isOutOfMemory, OutOfMemory, Refusal, settledValue } from '../../../schemas/errors.js';
import { FORMAT, type Digest, type StageRecord } from '../../../schemas/record.js';
import { memoryAdvice } from '../../../stages/support/kernels/address-space.js';
import { bindThread } from '../../../stages/support/kernels/affinity.js';
import type { Machine, MachineOptions } from '../../../stages/support/kernels/machine.js';
import { readableBy, type Stage, type StageContext } from '../../../stages/support/stage.js';
import { withInputFile, withInputFiles } from '../../files/input-file.js';
import { VERSION } from '../../version.js';
import { FileThreads } from './file-threads.js';
import { HeldInputs, type FetchOptions } from './held-inputs.js';
import type { Allowance, Delivery, Outcome, Task } from './task.js';

const toMicroseconds = (seconds: number) => Math.round(1e6 * seconds) / 1e6;

function explain(error: unknown): Outcome {
  if (error instanceof Damage) return { is: 'lost', path: error.path, reason: error.reason };
  if (error instanceof OutOfMemory) return { is: 'failed', message: error.message, interruption: 'memory' };
  if (error instanceof Failure || error instanceof Refusal) return { is: 'failed', message: error.message };
  if (isOutOfMemory(error)) {
    return { is: 'failed', message: `there is not enough memory; ${memoryAdvice()}`, interruption: 'memory' };
  }
  const { message, stack } = error as Error;
  return {
    is: 'failed',
    message: 'syscall' in Object(error) ? message : `a fault in the stage's code: ${stack ?? error}`,
  };
}

/** A task whose inputs are in memory. */
interface LoadedTask {
  /** Its place in its batch. */
  place: number;
  task: Task;
  artifacts: ReadonlyMap<Digest, Artifact>;
  context: StageContext;
  notes: Notes;
  warnings: string[];
}

/** The arguments of a stage's `run`. `open` has the user's files, by path. */
function callFor(stage: Stage, { task, artifacts, context }: LoadedTask, open: ReadonlyMap<string, unknown>) {
  const inputs = mapValues(task.sources, (located, name) => {
    const input = readableBy(stage)[name];
    const valueOf = ({ digest, path }: Located) => {
      if ('file' in input) return open.get(path);
      const type = 'many' in input ? input.many : input;
      return type.decode(artifacts.get(digest) as Artifact);
    };
    return Array.isArray(located) ? located.map(valueOf) : valueOf(located);
  });
  return { params: { ...task.facts.recipe.params, ...task.facts.limits }, inputs, context };
}

/** Has the stage make its output from what another program has delivered. */
function complete(stage: Stage, { path, notes, ...claims }: Delivery, call: ReturnType<typeof callFor>) {
  const values = withInputFile(path, (file) => {
    const numbers = new Float64Array(file.size / 8);
    file.read(new Uint8Array(numbers.buffer), 0);
    return numbers;
  });
  call.context.note(notes);
  return stage.complete?.({ ...claims, values }, call.params, call.inputs, call.context);
}

async function compute(stage: Stage, batch: LoadedTask[]): Promise<PromiseSettledResult<unknown>[]> {
  const files = batch.flatMap(({ task }) => Object.keys(task.facts.files ?? {}).flatMap((name) => task.sources[name]));
  const outputs = await withInputFiles([...new Set(files.map(({ path }) => path))], async (open) => {
    const calls = batch.map((loaded) => callFor(stage, loaded, open));
    const { delivery } = batch[0].task;
    if (stage.runTogether && !delivery) return stage.runTogether(calls);
    const [{ params, inputs, context }] = calls;
    const value = await (delivery ? complete(stage, delivery, calls[0]) : stage.run(params, inputs, context));
    return [{ status: 'fulfilled' as const, value }];
  });
  const changed = files.find(({ path, digest }) => digestFile(path) !== digest);
  if (changed) throw new Failure(`${changed.path}: the file changed during the run; run again once it is complete`);
  return outputs;
}

export interface BatchObserver {
  /** `place` is a task's place in the batch. */
  progress(fraction: number, place: number): void;
  /** Called if the outputs are stored in the background: the executor is now free for its next batch. */
  computed?(): void;
}

const secondsSince = (start: number) => (performance.now() - start) / 1000;

export class TaskExecutor {
  private machine?: Promise<Machine>;
  private readonly inputs = new HeldInputs();
  private readonly files = new FileThreads();
  /** Ends once the latest outputs that are stored in the background are in the store. */
  private storing: Promise<unknown> = Promise.resolve();

  /** With no store, outputs are only digested. */
  constructor(
    private readonly store: Store | undefined,
    private readonly options: MachineOptions,
  ) {}

  async perform(stage: Stage, task: Task, progress: (fraction: number) => void): Promise<Outcome> {
    return (await this.performTogether(stage, [task], { progress }))[0];
  }

  /** Runs a batch, which has several tasks only if the stage has `batching`. */
  async performTogether(
    stage: Stage,
    tasks: Task[],
    observer: BatchObserver,
    allowance: Allowance = {},
  ): Promise<Outcome[]> {
    const started = performance.now();
    const kernelSecondsBefore = (await this.openedMachine())?.seconds ?? 0;
    const fetchOptions = await this.prepare(stage, allowance);
    let usedMachine: Machine | undefined;
    const outcomes: Outcome[] = [];
    const batch: LoadedTask[] = [];
    for (const [place, task] of tasks.entries()) {
      const notes: Notes = {};
      const warnings: string[] = [];
      const context: StageContext = {
        machine: async () => (usedMachine = await this.placedMachine(allowance)),
        note: (more) => void Object.assign(notes, more),
        warn: (message) => void warnings.push(message),
        progress: (fraction) => {
          this.files.poll();
          observer.progress(fraction, place);
        },
      };
      const fetched = await this.inputs.fetch(stage, task, fetchOptions).catch(explain);
      if (fetched instanceof Map) batch.push({ place, task, context, notes, warnings, artifacts: fetched });
      else outcomes[place] = fetched;
    }
    if (batch.length === 0) return outcomes;
    const outputs = await compute(stage, batch).catch((reason) =>
      batch.map(() => ({ status: 'rejected' as const, reason })),
    );

    const writer = allowance.storesInBackground ? this.files : undefined;
    // If the disk is slower than the solves, the job waits here, so that outputs do not pile up in memory.
    if (writer) await this.storing;
    const secondsEach = secondsSince(started) / batch.length;
    const shared = {
      zedtwo: VERSION,
      backend: usedMachine?.backend,
      threads: usedMachine?.threads ?? 1,
      kernelSeconds: usedMachine && toMicroseconds((usedMachine.seconds - kernelSecondsBefore) / batch.length),
      together: batch.length > 1 ? batch.length : undefined,
      host: hostname(),
    };
    const storeAll = async () => {
      for (const [n, { place, task, notes, warnings }] of batch.entries()) {
        const storingSince = performance.now();
        // It is called once the file is written, so that the time includes writing it.
        const facts = () => {
          const storing = secondsSince(storingSince);
          const seconds = toMicroseconds(writer ? secondsEach : secondsEach + storing);
          const storingSeconds = writer && toMicroseconds(storing);
          const made = { ...shared, seconds, storingSeconds, at: new Date().toISOString() };
          return { ...task.facts, notes, warnings, made };
        };
        outcomes[place] = await this.keep(stage, outputs[n], facts, writer);
      }
    };
    const stored = storeAll();
    if (writer) {
      this.storing = stored;
      observer.computed?.();
    }
    await stored;
    return outcomes;
  }

  async close(): Promise<void> {
    await Promise.all([(await this.openedMachine())?.close(), this.files.close()]);
  }

  private openedMachine = async () => this.machine?.catch(() => undefined);

  private async placedMachine({ placement }: Allowance): Promise<Machine> {
    this.machine ??= import('../../../stages/support/kernels/machine.js').then(({ openMachine }) =>
      openMachine(this.options),
    );
    const machine = await this.machine;
    if (placement) await machine.place(placement);
    return machine;
  }

  /** Readies the process for a batch, and says how to fetch its inputs. */
  private async prepare(stage: Stage, allowance: Allowance): Promise<FetchOptions> {
    const { placement, spareBytes = 0, hasFileThreads, storesInBackground } = allowance;
    // This thread reads the inputs, so it must move first, for them to be in the NUMA node of the kernels.
    if (placement?.cpus) await bindThread(placement.cpus[0]);
    if (storesInBackground) this.files.prepare();
    const machine = stage.keepsTables ? undefined : await this.openedMachine();
    if (machine && machine.keptBytes > spareBytes) await machine.freeKept();
    return {
      spareBytes: spareBytes - (machine?.keptBytes ?? 0),
      readers: hasFileThreads ? this.files : undefined,
      threads: placement?.threads ?? 1,
    };
  }

  /** Stores an output with its record. One that goes to a `writer` in the background also stays in memory. */
  private async keep(
    { output: type }: Stage,
    computed: PromiseSettledResult<unknown>,
    facts: () => Omit<StageRecord, 'format' | 'output' | 'kind' | 'isField' | 'bytes'>,
    writer?: ArtifactWriter,
  ): Promise<Outcome> {
    let record: StageRecord | undefined;
    const describe = (output: Digest, bytes: number) => {
      const { notes, warnings, made, ...known } = facts();
      const { kind, isField = false } = type;
      record = { format: FORMAT, ...known, output, kind, isField, bytes, notes, warnings, made };
      return record;
    };
    try {
      const artifact = { kind: type.kind, ...type.encode(settledValue(computed)) };
      const first = this.store
        ? await this.store.add(artifact, describe, writer)
        : describe(digestArtifact(artifact), 0);
      if (writer && record) this.inputs.addOutput(record.output, artifact);
      return { is: 'done', record: record ?? first, first };
    } catch (error) {
      return error instanceof Unwritable ? { is: 'unstored', message: error.message } : explain(error);
    }
  }
}
