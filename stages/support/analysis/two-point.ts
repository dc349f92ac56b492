/** A two-point function made ready to fit: its real or imaginary part, folded about T/2. */
import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import type { Binned } from '../data/binned.js';
import type { Exponential } from '../statistics/exponential.js';
import { dot, jackknifeFluctuations, mean, sum, type Resampling } from '../statistics/resampling.js';
import type { Point } from '../statistics/weights.js';
import { outsideData, sliceOf, slicesIn, type ComplexPart } from './curves.js';
import type { TimeRange } from './estimator.js';
import { chooseFolding } from './symmetry/folding.js';

/** Null leaves the choice to the data. */
export const signal = z.object({
  part: z.enum(['real', 'imaginary']).nullable(),
  symmetry: z.enum(['even', 'odd', 'none']).nullable(),
});
export type Signal = z.infer<typeof signal>;
export type Symmetry = NonNullable<Signal['symmetry']>;

export const PSEUDOSCALAR = { part: 'real', symmetry: 'even' } as const;
export const AXIAL = { part: 'real', symmetry: 'odd' } as const;
const SIGNS = { even: 1, odd: -1, none: 0 };

/** The different slices that a range holds once folded. An odd function vanishes at 0 and T/2, which leaves them out. */
export function foldedSlices(range: TimeRange, T: number, symmetry: Symmetry): number[] {
  if (symmetry === 'none') return slicesIn(range);
  const folded = new Set(slicesIn(range).map((t) => Math.min(t, T - t)));
  return [...folded].filter((t) => symmetry === 'even' || (2 * t) % T !== 0).sort((a, b) => a - b);
}

/** Where the signal and its symmetry are looked for, if no range is given. */
export const firstHalf = (T: number): TimeRange => [1, T >> 1];

/** The slices that are nearer to the source forwards than backwards. */
export const forwardHalf = (T: number): TimeRange => [1, (T - 1) >> 1];

export function largerPart(data: Binned, channel: number, range: TimeRange): ComplexPart {
  const size = (part: ComplexPart) =>
    sum(slicesIn(range).map((t) => Math.abs(mean(sliceOf(data, channel, part, t))) || 0));
  return size('imaginary') > size('real') ? 'imaginary' : 'real';
}

/** (C(t) ± C(T − t)) / 2. Where imported data lack one of the two, the other stands alone. */
const fold = (here: Float64Array, there: Float64Array, sign: number) =>
  here.map((x, row) => {
    const mirrored = sign * there[row];
    return Number.isNaN(x) ? mirrored : Number.isNaN(mirrored) ? x : (x + mirrored) / 2;
  });

export const FOLDS = ['mean', 'weighted'] as const;
export type Fold = (typeof FOLDS)[number];

/** Halves whose difference has less than this share of their variance are copies of one another. */
const COPIES = 1e-6;

/** The combination of the two halves that has the least variance, as corrfitter takes it. */
function weightedFold(here: Float64Array, there: Float64Array, sign: number, resampling: Resampling): Float64Array {
  const plain = fold(here, there, sign);
  const difference = here.map((x, row) => (x - sign * there[row]) / 2);
  const s = jackknifeFluctuations(resampling.binMeans(plain));
  const d = jackknifeFluctuations(resampling.binMeans(difference));
  if (!(dot(d, d) > COPIES * dot(s, s))) return plain;
  const slope = dot(s, d) / dot(d, d);
  return plain.map((x, row) => x - slope * difference[row]);
}

export const NO_CONSTANT_IF_ODD =
  'this correlator is odd under t → T − t, so folding cancels any constant term; set constant: false';

export interface TwoPoint extends Exponential {
  part: ComplexPart;
  symmetry: Symmetry;
  /** Every folded slice. */
  points: Point[];
  /** Those of the range. */
  fitted: Point[];
  warnings: string[];
  /** Those of the warnings that are about the symmetry. */
  symmetryWarnings: string[];
}

export function twoPoint(
  data: Binned,
  channel: number,
  given: Signal & { fold?: Fold; forwardOnly?: boolean; constant?: boolean },
  range: TimeRange,
  resampling: Resampling,
) {
  const { T } = data;
  const problem = outsideData(range[1], T);
  if (problem) throw new Failure(problem);
  const part = given.part ?? largerPart(data, channel, range);
  const slices = Array.from({ length: T }, (_, t) => sliceOf(data, channel, part, t));
  const folding = chooseFolding(
    { slices: slices.map((slice) => resampling.binMeans(slice)), standIns: Boolean(data.standIns) },
    given.symmetry,
    range,
  );
  const { symmetry } = folding;
  const sign = SIGNS[symmetry];
  if (given.constant && symmetry === 'odd') throw new Failure(NO_CONSTANT_IF_ODD);

  const combined: typeof weightedFold = given.fold === 'weighted' ? weightedFold : fold;
  const last = given.forwardOnly ? Math.max(range[1], forwardHalf(T)[1]) : T - 1;
  const points = foldedSlices([0, last], T, symmetry).map((t) => ({
    t,
    y: resampling.mean(sign && t > 0 ? combined(slices[t], slices[T - t], sign, resampling) : slices[t]),
  }));
  const chosen = foldedSlices(range, T, symmetry);
  const warnings =
    sign && 2 * range[1] > T
      ? [`the data are folded about T/2, so the range means t = ${chosen[0]} to ${chosen.at(-1)}, each counted once`]
      : [];
  const fitted = points.filter(({ t }) => chosen.includes(t));
  return {
    T,
    sign,
    hasConstant: given.constant,
    part,
    symmetry,
    points,
    fitted,
    warnings: [...folding.warnings, ...warnings],
    symmetryWarnings: folding.warnings,
  } satisfies TwoPoint;
}

/** One for each parameter of a single state: its energy, its amplitude, and any constant term. */
export const slicesNeeded = (hasConstant = false) => (hasConstant ? 3 : 2);

/** Why a range cannot be fitted, if it cannot. */
export const tooFewSlices = (slices: number, needed: number) =>
  slices >= needed
    ? undefined
    : `the fit needs at least ${needed} different time slices, and once folded the range has ${slices}; widen it`;
