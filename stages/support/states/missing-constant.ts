/**
 * Notices a correlator that has a constant term, where the fit has none. An excited state bends ln C(t) as a constant
 * does, so it is not enough that a constant improves the fit. It must also fit far better than a light state would.
 */
import { attempt } from '../analysis/estimator.js';
import type { TwoPoint } from '../analysis/two-point.js';
import { errorOf } from '../observable/covariance.js';
import type { Observable } from '../observable/observable.js';
import { chanceOfRatio } from '../statistics/chi-square.js';
import { covarianceAt, minimise } from '../statistics/least-squares.js';
import type { Resampling } from '../statistics/resampling.js';
import { fitWeights, type Point, type Whiten } from '../statistics/weights.js';
import { withSignal } from './one-correlator.js';

/** The test is tried from these shares of T on, up to T/2. */
const STARTS = [1 / 24, 1 / 8, 3 / 16, 1 / 4];
const FEWEST_SLICES = 6;
const MOST_SLICES = 12;
const MOST_STEPS = 100;
/** The m T of the light state. It imitates any heavier state better than a constant does. */
const LIGHT = 3.5;
/** The constant must lower χ² by this much against the light state, in a fit whose p-value is above `ACCEPTABLE`. */
const BETTER = 12;
const ACCEPTABLE = 0.01;
/** The constant is worth a warning if it moves the energy by this many errors. */
const MATTERS = 2;

/** Evenly spread, and few enough for the bins to give their covariance. */
function testedPoints(late: Point[], bins: number): Point[] {
  const count = Math.min(late.length, MOST_SLICES, Math.floor(bins / 3));
  if (count < FEWEST_SLICES) return [];
  return Array.from({ length: count }, (_, k) => late[Math.round((k * (late.length - 1)) / (count - 1))]);
}

/** One free state above a state of a given energy, which is 0 for a constant. */
function fitAbove(lowest: number, points: Point[], T: number, whiten: Whiten) {
  const [first, second] = points;
  const last = points[points.length - 1];
  const wave = (energy: number, t: number, unit: Point) =>
    (unit.y[0] * Math.cosh(energy * (T / 2 - t))) / Math.cosh(energy * (T / 2 - unit.t));
  const problem = {
    residuals: ([energy, a, b]: Float64Array) =>
      whiten(Float64Array.from(points, ({ t, y }) => a * wave(energy, t, first) + b * wave(lowest, t, last) - y[0])),
  };
  const slope = Math.log(first.y[0] / second.y[0]) / (second.t - first.t);
  const { parameters, chi2, converged } = minimise(problem, [slope, 1, 0], 1e-2, MOST_STEPS);
  const variance = converged && covarianceAt(problem, parameters)?.covariance[0][0];
  return variance ? { chi2, energy: Math.abs(parameters[0]), error: Math.sqrt(variance) } : undefined;
}

/** The correlated fit of one state and a constant, if the data ask for it. */
function compellingFit(points: Point[], T: number, resampling: Resampling) {
  const whiten = fitWeights(points, { correlated: true }, resampling).on(0);
  const constant = fitAbove(0, points, T, whiten);
  const N = resampling.bins;
  const dof = points.length - 3;
  // χ² follows Hotelling's T², since the weights come from the same N bins.
  if (!constant || chanceOfRatio(constant.chi2 / (N - 1), dof, N - dof) < ACCEPTABLE) return undefined;
  const light = fitAbove(LIGHT / T, points, T, whiten);
  return light && ((light.chi2 - constant.chi2) * (N - points.length)) / (N - 1) > BETTER ? constant : undefined;
}

/** `energy` is the ground state's, as the result has it. */
export function missingConstantWarnings(folded: TwoPoint, energy: Observable, resampling: Resampling): string[] {
  if (folded.hasConstant || folded.symmetry !== 'even') return [];
  const { T } = folded;
  const usable = withSignal(folded, resampling);
  for (const start of STARTS) {
    const late = usable.filter(({ t }) => t >= start * T);
    const points = testedPoints(late, resampling.bins);
    const fit = points.length > 0 && attempt(() => compellingFit(points, T, resampling));
    if (!fit) continue;
    if (Math.abs(fit.energy - energy.value) < MATTERS * Math.hypot(errorOf(energy), fit.error)) return [];
    const range = `t = ${points[0].t} to ${points[points.length - 1].t}`;
    return [
      'the data seem to have a constant term, as a correlator of two particles does: ' +
        `one state and a constant fit ${range}, with the energy ${fit.energy.toPrecision(3)}; set constant: true`,
    ];
  }
  return [];
}
