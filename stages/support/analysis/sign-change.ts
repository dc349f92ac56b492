/** Finds where a correlator changes its sign abruptly, as a baryon does at an antiperiodic boundary. */
import { Failure } from '../../../schemas/errors.js';
import type { Resampling } from '../statistics/resampling.js';
import type { TwoPoint } from './two-point.js';

/** From one slice to the next, the rate at which a correlator falls changes by less than this factor. */
const SMOOTH = 2.5;
/** Over two slices, the size of a correlator changes by more than this factor. */
const STEEP = 1.1;

/** For each t, the mean of C(t) if it is over three errors from zero, and otherwise NaN. */
export const clearValues = (slices: { mean: number; error: number }[]) =>
  slices.map(({ mean, error }) => (Math.abs(mean) > 3 * error ? mean : NaN));

/**
 * Whether the sign turns between t − 1 and t while the size goes on falling, or rising, as before. A correlator that
 * passes through zero has a dip there instead. Slices are compared in steps of two, to allow for oscillating states.
 */
export function jumpsInSign(values: number[], t: number): boolean {
  // The slice 0 is left out, since it has the contact term.
  const times = [t - 1, t, t + 1, t + 2].filter((later) => later > 2 && later < values.length);
  const ratios = times.map((later) => values[later] / values[later - 2]);
  if (times.length < 2) return false;
  const turnsOnlyThere = ratios.every((ratio, k) => (times[k] === t || times[k] === t + 1 ? ratio < 0 : ratio > 0));
  const rates = ratios.map((ratio) => Math.log(Math.abs(ratio)));
  const isSteep = [1, -1].some((direction) => rates.every((rate) => direction * rate > Math.log(STEEP)));
  const isSmooth = rates.slice(1).every((rate, k) => Math.abs(rate - rates[k]) < Math.log(SMOOTH));
  return turnsOnlyThere && isSteep && isSmooth;
}

/** No sum of states has such a jump, so a fit across it would be wrong. */
export function requireNoJumpInSign({ points, fitted, symmetry }: TwoPoint, resampling: Resampling): void {
  if (symmetry !== 'none') return;
  const values = clearValues(points.map(({ y }) => ({ mean: y[0], error: resampling.jackknifeError(y) })));
  const jump = fitted.slice(1).find(({ t }) => jumpsInSign(values, t));
  if (!jump) return;
  throw new Failure(
    `the correlator changes sign abruptly at t = ${jump.t}, as a baryon does at an antiperiodic boundary; if the ` +
      `import rolls it to its source, correct antiperiodic there, and otherwise end the range before t = ${jump.t}`,
  );
}
