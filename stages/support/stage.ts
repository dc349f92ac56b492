import type { z } from 'zod';
import type { Lattice } from '../../schemas/lattice.js';
import type { Artifact, Notes } from '../../schemas/artifact.js';
import type { Library } from './kernels/device.js';
import type { Machine } from './kernels/machine.js';

/** How one kind of value is laid out as an artifact. Neither direction copies the data. */
export interface ArtifactType<Value> {
  kind: string;
  /** A field over the lattice, such as links or a propagator. Fields fill a store, and `run --max-size` may delete them. */
  isField?: boolean;
  /** Large, and read by one task after another, so a job keeps it in memory between them. */
  isHeld?: boolean;
  /** For an input of which the stage needs only these datasets. The others are then not read from its file. */
  onlyDatasets?: string[];
  encode(value: Value): Omit<Artifact, 'kind'>;
  decode(artifact: Artifact): Value;
}

/** An input that is a list of artifacts, in the order of the recipe. */
export interface Many<Value> {
  many: ArtifactType<Value>;
}

export const many = <Value>(type: ArtifactType<Value>): Many<Value> => ({ many: type });

/** A user's file. A recipe names it by the digest of its bytes, and a stage never sees its path. */
export interface InputFile {
  size: number;
  /** Fills `into` from `position` on, and returns the number of bytes read: fewer only at the end of the file. */
  read(into: Uint8Array, position: number): number;
}

/** An input that is one user's file, or a list of them. The runner puts the path in front of a stage's errors. */
export const inputFile = { file: 'one' } as const;
export const inputFiles = { file: 'many' } as const;

export type Input = ArtifactType<unknown> | Many<unknown> | typeof inputFile | typeof inputFiles;

type ValueOf<Kind> =
  Kind extends ArtifactType<infer Value>
    ? Value
    : Kind extends Many<infer Value>
      ? Value[]
      : Kind extends typeof inputFile
        ? InputFile
        : InputFile[];

/** Everything that a stage may use, apart from its parameters and inputs. */
export interface StageContext {
  /** The vector back end and its threads, started at first use. */
  machine(): Promise<Machine>;
  /** Adds to the record's notes. */
  note(notes: Notes): void;
  /** Warns the user, now and whenever the cached output is used again. */
  warn(message: string): void;
  /** How much of the work is done, from 0 to 1. */
  progress(fraction: number): void;
}

type Given<Inputs, Unhashed> = { [Name in keyof Inputs]: ValueOf<Inputs[Name]> } & {
  [Name in keyof Unhashed]?: ValueOf<Unhashed[Name]>;
};

export interface Call<Params, Inputs> {
  params: Params;
  inputs: Inputs;
  context: StageContext;
}

/** What another program has computed for a task. Nothing in it is trusted. */
export interface Delivered {
  values: Float64Array;
  /** What the program's log says of its work, if anything. */
  iterations?: number;
  claimedResidual?: number;
}

/** How the tasks of a stage form batches, which `runTogether` does faster than one task after another. */
export interface Batching<Params> {
  /** The tasks of a batch may differ in these parameters and inputs. They agree in all others. */
  varyingParams: string[];
  varyingInputs: string[];
  /** The number of tasks that fills vectors of `width` lanes. It is a power of two. */
  idealSize(params: Params, width: number): number;
}

/** Where, and in how large a batch, a stage's kernels run. */
export interface KernelSetting {
  lattice: Lattice;
  speed: { width: number; seconds: number };
  batchSize: number;
}

/**
 * What a stage declares about its work. The runner, the estimates, Slurm and `gc` read these, and know no stage by name.
 * The time, memory and disk space of each single task are in the `cost` of its node.
 */
export interface StageTraits<Params> {
  /** The kernels that it runs on vectors of `width` lanes. A stage with kernels gets a worker process and threads. */
  kernels?(width: number, params?: Params, batchSize?: number): Library<string>[];
  /** The most threads that its kernels can keep busy. No stage gets more than one for every 1024 sites. */
  mostThreads?(lattice: Lattice): number;
  /** Its kernels compile and run so quickly that a task on a small lattice is not worth a worker process. */
  isQuick?: boolean;
  /** It uses the tables that the machine has kept from an earlier task (`Device.keep`), and its cost includes their memory. */
  keepsTables?: boolean;
  /** The time of its kernels, relative to one task on the usual machine. By default, that follows the machine's speed. */
  relativeKernelTime?(params: Params, setting: KernelSetting): number;
  /** Its output takes far longer to make again than to read, so it is not deleted while a run still has to read it. */
  isCostly?: boolean;
  /**
   * `parallel`: each configuration has many independent tasks of it, and they are what keeps several jobs busy. A
   * large output is moved to another thread to be stored, so it must share no array with an input.
   * `chain`: each task continues from that of the configuration before, so only one can run at a time.
   */
  concurrency?: 'parallel' | 'chain';
  batching?: Batching<Params>;
  /** Its tasks count as inversions in what users are told. It notes `iterations`, and an exact one also `residual`. */
  inversion?: 'exact' | 'approximate';
  /** Completes the advice "use a larger machine, or …". The default is "a smaller lattice". */
  toSaveMemory?: string;
}

/** A pure function from parameters and inputs to one artifact. It throws a `Failure` rather than give a doubtful one. */
export interface Stage<
  Params extends z.ZodType = z.ZodType,
  Inputs extends Record<string, Input> = Record<string, Input>,
  Output = unknown,
  Unhashed extends Record<string, ArtifactType<unknown>> = Record<never, never>,
> extends StageTraits<z.output<Params>> {
  /** `fit`, or `fit.mass` for a member of a family. What ran is counted by the part before the dot. */
  name: string;
  /** Raise it whenever the output for the same parameters and inputs changes, unless the stage has a `check`. */
  version: number;
  params: Params;
  /**
   * Unhashed parameters: those of `params` that stay out of the recipe because they do not define the output, such as
   * the number of iterations after which to give up.
   */
  limits?: string[];
  inputs: Inputs;
  /**
   * Unhashed inputs, for a stage with a `check` or with `checkpoints`. They only make it faster, so they may be absent,
   * they stay out of its recipe, and they are made only when it has to run.
   */
  aids?: Unhashed;
  output: ArtifactType<Output>;
  /**
   * For a stage that can resume from the output of a shorter run on the same inputs, and ends with the same bits. This
   * lists those runs, the longest first, each with the fraction of the work that it has done. The first that is in the
   * store is passed to `run` as the unhashed input `earlier`.
   */
  checkpoints?(params: z.output<Params>): Iterable<{ params: z.output<Params>; fractionDone: number }>;
  /** Must not change its inputs: other stages share them. */
  run(params: z.output<Params>, inputs: Given<Inputs, Unhashed>, context: StageContext): Output | Promise<Output>;
  /** For a stage with `batching`: runs a batch. Each output is the same as it would be from `run`. */
  runTogether?(calls: Call<z.output<Params>, Given<Inputs, Unhashed>>[]): Promise<PromiseSettledResult<Output>[]>;
  /**
   * For a stage whose work another program can do, as Hadrons does a solve's. It replaces `run` for a node that is
   * `delegated`. It makes the output from what was delivered, and throws a `Failure` if that is wrong.
   */
  complete?(
    delivered: Delivered,
    params: z.output<Params>,
    inputs: Given<Inputs, Unhashed>,
    context: StageContext,
  ): Promise<Output>;
  /**
   * For a stage whose output is defined by a tolerance, and not by its bits. Such a stage notes its `method`, and keeps
   * its version when the method changes, so that stored outputs stay in use. This function throws a `Failure` unless
   * `output` meets the tolerance, whichever method found it.
   */
  check?(
    output: Output,
    params: z.output<Params>,
    inputs: { [Name in keyof Inputs]: ValueOf<Inputs[Name]> },
    context: StageContext,
  ): Promise<void>;
}

export const defineStage = <
  Params extends z.ZodType,
  Inputs extends Record<string, Input>,
  Output,
  Unhashed extends Record<string, ArtifactType<unknown>> = Record<never, never>,
>(
  stage: Stage<Params, Inputs, Output, Unhashed>,
): Stage<Params, Inputs, Output, Unhashed> => stage;

/** Every input that a stage can read, hashed or not, by name. */
export const readableBy = ({ inputs, aids }: Stage): Record<string, Input> => ({ ...inputs, ...aids });
