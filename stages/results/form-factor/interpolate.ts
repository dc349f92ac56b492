/** f₀ at q² = 0 from points on either side of it, which is f₊(0). */
import { Failure } from '../../../schemas/errors.js';
import { square } from '../../support/powers.js';
import { residualShares } from '../../support/statistics/goodness.js';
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

/** a and b of the weighted fit of a·u + b·v to y. The part of v along u is taken out first, for any range of weights. */
function solve(y: number[], u: number[], v: number[], weights: number[]): [number, number] {
  const product = (p: number[], q: number[]) => sum(weights.map((weight, k) => weight * p[k] * q[k]));
  const [vAlong, yAlong] = [v, y].map((vector) => product(u, vector) / product(u, u));
  const across = (vector: number[], along: number) => vector.map((x, k) => x - along * u[k]);
  const vAcross = across(v, vAlong);
  const b = product(vAcross, across(y, yAlong)) / product(vAcross, vAcross);
  return [yAlong - b * vAlong, b];
}

/** f₀(0) and the slope, by Gauss and Newton from a constant. NaN if that does not settle. */
function fitShape(model: Interpolation, q2: number[], f: number[], weights: number[]): [number, number] {
  const reach = Math.max(...q2.map(Math.abs));
  let atZero = dot(weights, f) / sum(weights);
  let slope = 0;
  for (let round = 0; round < 200; round++) {
    const shapes = q2.map((x) => SHAPES[model](slope * x));
    const tangent = shapes.map(([, derivative], k) => atZero * derivative * q2[k]);
    const [next, step] = solve(
      f,
      shapes.map(([shape]) => shape),
      tangent,
      weights,
    );
    // No step goes more than half of the way to the pole.
    const room = model === 'pole' ? Math.max(...q2.map((x) => (2 * step * x) / (1 - slope * x))) : 0;
    [atZero, slope] = [room > 1 ? atZero : next, slope + step / Math.max(1, room)];
    if (Math.abs(step) * reach < 1e-13) return [atZero, slope];
  }
  return [NaN, NaN];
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
  const weights = errors.map((error) => 1 / square(error));
  const fits = Array.from(points[0].q2, (_, k) => {
    const [q2, f] = (['q2', 'fZero'] as const).map((key) => points.map((point) => point[key][k]));
    return fitShape(model, q2, f, weights);
  });
  const [value, slope] = [0, 1].map((parameter) => Float64Array.from(fits, (fit) => fit[parameter]));
  const at = (q2: number) => combine((f, c) => f * SHAPES[model](c * q2)[0], value, slope);

  const shapes = points.map(({ q2 }) => SHAPES[model](slope[0] * q2[0]));
  const residuals = points.map(({ q2, fZero }, t) => ({
    t,
    y: combine((x, f) => f - value[0] * SHAPES[model](slope[0] * x)[0], q2, fZero),
  }));
  const tangents = [shapes.map(([shape]) => shape), shapes.map(([, derivative], k) => derivative * points[k].q2[0])];
  const whiten = (vector: number[]) => vector.map((x, k) => x / errors[k]);
  const fit: Fit = {
    value,
    chi2: largest ? sum(whiten(residuals.map(({ y }) => y[0])).map(square)) : 0,
    slices: points.length,
    dof: points.length - 2,
    exact: largest === 0,
    residualShares: () => residualShares(residuals, whiten, tangents, resampling),
  };
  return { ...fit, slope, at };
}
