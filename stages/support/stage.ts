import type { z } from 'zod';
import type { Artifact, Notes } from '../../schemas/artifact.js';
import type { Library } from './kernels/device.js';
import type { Machine } from './kernels/machine.js';

/** How one kind of value is laid out as an artifact. Neither direction copies the data. */
export interface ArtifactType<Value> {
  kind: string;
  /** Large, and read by one stage after another, so that a job holds on to it in between. */
  isHeld?: boolean;
  encode(value: Value): Omit<Artifact, 'kind'>;
  decode(artifact: Artifact): Value;
}

/** An input that is a list of artifacts, in the order of the recipe. */
export interface Many<Value> {
  many: ArtifactType<Value>;
}

export const many = <Value>(type: ArtifactType<Value>): Many<Value> => ({ many: type });

/** A user's file, known to a recipe by the digest of its bytes. Its path is no business of a stage. */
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

/** All that a stage may use beside its inputs. */
export interface StageContext {
  /** The vector back end and its threads, started at first use. */
  machine(): Promise<Machine>;
  /** Adds to the record's notes. */
  note(notes: Notes): void;
  /** Tells the user, now and whenever the cached output is used. */
  warn(message: string): void;
  /** How much of the work is done, from 0 to 1. */
  progress(fraction: number): void;
}

type Given<Inputs, Aids> = { [Name in keyof Inputs]: ValueOf<Inputs[Name]> } & {
  [Name in keyof Aids]?: ValueOf<Aids[Name]>;
};

export interface Call<Params, Inputs> {
  params: Params;
  inputs: Inputs;
  context: StageContext;
}

/** A pure function from parameters and inputs to one artifact. It throws a `Failure` rather than give a doubtful one. */
export interface Stage<
  Params extends z.ZodType = z.ZodType,
  Inputs extends Record<string, Input> = Record<string, Input>,
  Output = unknown,
  Aids extends Record<string, ArtifactType<unknown>> = Record<never, never>,
> {
  /** `fit`, or `fit.mass` for one of a family. Counts of what ran are kept by the part before the dot. */
  name: string;
  /** Raised whenever the output for the same parameters and inputs changes; but see `check`. */
  version: number;
  /**
   * Parameters that stay out of the recipe, since they do not define the output: when to give up, and for a stage
   * with a `check`, which method to use.
   */
  limits?: string[];
  params: Params;
  inputs: Inputs;
  /**
   * For a stage with a `check` or `shorter`: inputs that only make it faster. It may be given none of them, they stay out of its
   * recipe, and they are made only when it has to run.
   */
  aids?: Aids;
  output: ArtifactType<Output>;
  /** The kernels that it runs on a back end of this width. With them it gets threads, and their builds are estimated. */
  kernels?(width: number): Library<string>[];
  /**
   * For a stage that can go on from the output of a shorter run on the same inputs, to the same bits as from the start:
   * the parameters of those runs, the longest first, and their share of the work. The first that the store has comes as
   * the aid `earlier`, and is then replaced by the output.
   */
  shorter?(params: z.output<Params>): Iterable<{ params: z.output<Params>; share: number }>;
  /** Must not change its inputs: other stages share them. */
  run(params: z.output<Params>, inputs: Given<Inputs, Aids>, context: StageContext): Output | Promise<Output>;
  /** For a stage that does several pieces of work faster at once. Each comes out as it would from `run`. */
  runTogether?(calls: Call<z.output<Params>, Given<Inputs, Aids>>[]): Promise<PromiseSettledResult<Output>[]>;
  /**
   * For a stage whose output is defined by a tolerance, and not by its bits. It notes its `method`, and a new method is
   * no new version, so that all that is stored stays in use. This throws a `Failure` unless `output`, however it was
   * found, meets the tolerance.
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
  Aids extends Record<string, ArtifactType<unknown>> = Record<never, never>,
>(
  stage: Stage<Params, Inputs, Output, Aids>,
): Stage<Params, Inputs, Output, Aids> => stage;

/** All that a stage can read, by name. */
export const readableBy = ({ inputs, aids }: Stage): Record<string, Input> => ({ ...inputs, ...aids });
