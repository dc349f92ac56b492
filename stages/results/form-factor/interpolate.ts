/** f₀ at q² = 0 from points on either side of it, which is f₊(0). */
import { Failure } from '../../../schemas/errors.js';
import { square } from '../../support/powers.js';
import { residualFluctuations } from '../../support/statistics/goodness.js';
import { minimise } from '../../support/statistics/least-squares.js';
import { combine, dot, sum, type Resampling, type Sampled } from '../../support/statistics/resampling.js';
import type { Fit } from '../../support/statistics/weights.js';

export const INTERPOLATIONS = ['pole', 'linear'] as const;
export type Interpolation = (typeof INTERPOLATIONS)[number];

/** f₀(q²) / f₀(0) as a function of x = slope · q², and its derivative. For a pole, slope = 1 / M². */
const SHAPES: Record<Interpolation, (x: number) => [number, number]> = {
  pole: (x) => (x < 1 ? [1 / (1 - x), 1 / square(1 - x)] : [NaN, NaN]),
  linear: (x) => [1 + x, 1],
};

export interface Measured {
  q2: Sampled;
  fZero: Sampled;
}

/** A point without an error, such as f = 1 between equal mesons at rest, gets this share of the largest. */
const PINNED = 1e-8;

/** Far below the usual, since the jackknife takes differences between the minima of its samples. */
const TOLERANCE = 1e-11;

/** f₀(0) and the slope, starting from a constant. NaN if the fit does not converge. */
function fitShape(model: Interpolation, q2: number[], f: number[], errors: number[]): ArrayLike<number> {
  const overErrors = (term: (x: number, k: number) => number) =>
    Float64Array.from(q2, (x, k) => term(x, k) / errors[k]);
  const shape = SHAPES[model];
  const weights = errors.map((error) => 1 / square(error));
  const { parameters, converged } = minimise(
    {
      residuals: ([atZero, slope]) => overErrors((x, k) => atZero * shape(slope * x)[0] - f[k]),
      jacobian: ([atZero, slope]) => [
        overErrors((x) => shape(slope * x)[0]),
        overErrors((x) => atZero * x * shape(slope * x)[1]),
      ],
    },
    [dot(weights, f) / sum(weights), 0],
    TOLERANCE,
  );
  return converged ? parameters : [NaN, NaN];
}

/** The points' q² must differ by more than they fluctuate. */
export function requireSpread(points: Measured[], resampling: Resampling): void {
  const sorted = points.toSorted((a, b) => a.q2[0] - b.q2[0]);
  const spread = combine((low, high) => high - low, sorted[0].q2, sorted[sorted.length - 1].q2);
  if (!(spread[0] > 3 * resampling.standardError(spread)))
    throw new Failure(
      'the kinematic points all have the same q², within errors, so there is nothing to interpolate; ' +
        'add another twist or remove `interpolate`',
    );
}

/** Weighted by the variances of f₀. Each sample has its own q², so the errors hold every correlation. */
export function interpolate(model: Interpolation, points: Measured[], resampling: Resampling) {
  const own = points.map(({ fZero }) => (resampling.isExact(fZero) ? 0 : resampling.jackknifeError(fZero)));
  const largest = Math.max(...own);
  const errors = own.map((error) => error || PINNED * largest || 1);
  const fits = Array.from(points[0].q2, (_, k) => {
    const [q2, f] = (['q2', 'fZero'] as const).map((key) => points.map((point) => point[key][k]));
    return fitShape(model, q2, f, errors);
  });
  const [value, slope] = [0, 1].map((parameter) => Float64Array.from(fits, (fit) => fit[parameter]));
  const at = (q2: number) => combine((f, c) => f * SHAPES[model](c * q2)[0], value, slope);

  const shapes = points.map(({ q2 }) => SHAPES[model](slope[0] * q2[0]));
  const residuals = points.map(({ q2, fZero }, t) => ({
    t,
    y: combine((x, f) => f - value[0] * SHAPES[model](slope[0] * x)[0], q2, fZero),
  }));
  const jacobian = [shapes.map(([shape]) => shape), shapes.map(([, derivative], k) => derivative * points[k].q2[0])];
  const whiten = (vector: number[]) => vector.map((x, k) => x / errors[k]);
  const fit: Fit = {
    value,
    chi2: largest ? sum(whiten(residuals.map(({ y }) => y[0])).map(square)) : 0,
    slices: points.length,
    dof: points.length - 2,
    exact: largest === 0,
    residualFluctuations: () => residualFluctuations(residuals, whiten, jacobian, resampling),
  };
  return { ...fit, slope, at };
}
