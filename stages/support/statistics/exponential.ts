/** The model of a two-point function, A (exp(−m t) ± exp(−m (T − t))), for t ≤ T/2: its fit and effective mass. */
import { Failure } from '../../../schemas/errors.js';
import { residualFluctuations } from './goodness.js';
import { dot, sum, type Resampling, type Sampled } from './resampling.js';
import { fallingRoot } from './roots.js';
import { fitWeights, type Fit, type Point, type Weighting, type Whiten } from './weights.js';

export interface Reflection {
  T: number;
  /** C(T − t) = sign · C(t); 0 for one exponential. */
  sign: number;
}

export interface Exponential extends Reflection {
  /** A term that does not depend on t is added. */
  hasConstant?: boolean;
}

const LIGHTEST = 1e-5;
const HEAVIEST = 20;
/** Below this m T, only rounding tells an exponential from a constant term. */
const LIGHTEST_BESIDE_CONSTANT = 0.2;

/** The backward wave, relative to the forward one. */
const backward = ({ T, sign }: Reflection, m: number, t: number) => sign && sign * Math.exp(-m * (T - 2 * t));

/** The m for which the model's C(t) / C(t + 1) is `ratio`; NaN if there is none. */
export function effectiveMass(model: Reflection, t: number, ratio: number): number {
  if (!(ratio > 1)) return NaN;
  const logRatio = (m: number) => m + Math.log((1 + backward(model, m, t)) / (1 + backward(model, m, t + 1)));
  const start = Math.min(HEAVIEST, Math.max(LIGHTEST, Math.log(ratio)));
  return fallingRoot((m) => Math.log(ratio) - logRatio(m), start, LIGHTEST, HEAVIEST);
}

/**
 * The m for which the model's differences D(t) = C(t) − C(t + 1) have D(t) / D(t + 1) = `ratio`. A constant term drops
 * out of D, which is the same model with the period T − 1 and the other sign.
 */
export const effectiveMassOfDifferences = ({ T, sign }: Reflection, t: number, ratio: number) =>
  effectiveMass({ T: T - 1, sign: -sign }, t, ratio);

/** Refuses to fit what might be noise alone: slices that change sign, with none of them three errors from zero. */
function requireSignal(points: Point[], resampling: Resampling): void {
  const oneSign = points.every(({ y }) => y[0] > 0) || points.every(({ y }) => y[0] < 0);
  if (oneSign || points.some(({ y }) => Math.abs(y[0]) > 3 * resampling.standardError(y))) return;
  throw new Failure('the correlator is consistent with zero over the range; start earlier or add configurations');
}

/** Every decade of masses, and the effective masses, which lie in the narrow valley of a correlated χ². */
const startingMasses = (points: Point[], model: Reflection) => [
  ...Array.from({ length: 61 }, (_, k) => Math.exp(Math.LN10 * (-3 + k / 15))),
  ...points
    .slice(1)
    .map(({ y }, k) => effectiveMass(model, points[k].t, points[k].y[0] / y[0]))
    .filter(Number.isFinite),
];

/** The multiples of `shapes` whose sum lies closest to `data`, by elimination on the normal equations. */
function closest(shapes: number[][], data: number[]): number[] {
  if (shapes.length === 1) return [dot(shapes[0], data) / dot(shapes[0], shapes[0])];
  const rows = shapes.map((shape) => [...shapes, data].map((other) => dot(shape, other)));
  for (const [j, pivot] of rows.entries())
    for (const [k, row] of rows.entries())
      if (k !== j) rows[k] = row.map((x, column) => x - (row[j] / pivot[j]) * pivot[column]);
  return rows.map((row, j) => row[rows.length] / row[j]);
}

/**
 * Correlators that share their mass. Least squares in m alone: at each m the amplitudes and any constant terms are
 * linear, and are solved for.
 */
export function fitExponentials(
  curves: { points: Point[]; model: Exponential }[],
  weighting: Weighting,
  resampling: Resampling,
): Fit & { amplitudes: Sampled[]; constants: Sampled[] } {
  const points = curves.flatMap((curve) => curve.points);
  const { on, exact } = fitWeights(points, weighting, resampling);
  for (const curve of curves) requireSignal(curve.points, resampling);
  // Each model is measured from the first slice, in units of its data, so that no scale can overflow.
  const first = points[0].t;
  const scales = curves.map((curve) => Math.max(...curve.points.map(({ y }) => Math.abs(y[0]))));
  const sample = (k: number) => {
    const whiten = on(k);
    return { whiten, data: whiten(points.map(({ y }) => y[k])) };
  };
  type Sample = { whiten: Whiten; data: number[] };

  const withConstant = [...curves.keys()].filter((j) => curves[j].model.hasConstant);
  const curveOfRow = curves.flatMap((curve, j) => curve.points.map(() => j));
  // The shapes of the exponentials come first, and then those of the constants, which have no slope in m.
  const shapes = [...curves, ...withConstant].map(() => points.map(() => 0));
  const slopes = curves.map(() => points.map(() => 0));
  const residuals = points.map(() => 0);
  const evaluate = (m: number) => {
    for (let j = 0, row = 0; j < curves.length; j++) {
      const { model, points: own } = curves[j];
      const shape = shapes[j];
      const slope = slopes[j];
      // Whitening has spread them over the other curves' rows.
      if (curves.length > 1) for (let k = 0; k < shape.length; k++) shape[k] = slope[k] = 0;
      for (let k = 0; k < own.length; k++, row++) {
        const { t } = own[k];
        const forward = scales[j] * Math.exp(-m * (t - first));
        const back = backward(model, m, t);
        shape[row] = forward * (1 + back);
        slope[row] = -forward * (t - first + back * (model.T - t - first));
      }
    }
    for (const [place, j] of withConstant.entries())
      shapes[curves.length + place] = curveOfRow.map((curve) => (curve === j ? scales[j] : 0));
  };
  const project = ({ whiten, data }: Sample, m: number) => {
    evaluate(m);
    for (const shape of shapes) whiten(shape);
    for (const slope of slopes) whiten(slope);
    const sizes = closest(shapes, data);
    for (let j = 0; j < shapes.length; j++) {
      const rest = j ? residuals : data;
      const shape = shapes[j];
      const size = sizes[j];
      for (let k = 0; k < points.length; k++) residuals[k] = rest[k] - size * shape[k];
    }
    // −½ dχ²/dm.
    let descent = 0;
    for (let j = 0; j < curves.length; j++) descent += sizes[j] * dot(slopes[j], residuals);
    return { sizes, chi2: dot(residuals, residuals), descent };
  };
  const lightest = withConstant.length > 0 ? LIGHTEST_BESIDE_CONSTANT / curves[0].model.T : LIGHTEST;
  const minimise = (one: Sample, start: number) =>
    fallingRoot((m) => project(one, m).descent, start, lightest, HEAVIEST);

  const whole = sample(0);
  const starts = curves.flatMap((curve) => startingMasses(curve.points, curve.model)).filter((m) => m >= lightest);
  const trials = starts.map((m) => ({ m, chi2: project(whole, m).chi2 }));
  const central = minimise(whole, trials.reduce((best, trial) => (trial.chi2 < best.chi2 ? trial : best)).m);
  const value = new Float64Array(points[0].y.length);
  const amplitudes = curves.map(() => value.slice());
  const constants = withConstant.map(() => value.slice());
  for (const k of value.keys()) {
    const one = sample(k);
    value[k] = k === 0 ? central : minimise(one, central);
    const { sizes } = project(one, value[k]);
    for (let j = 0; j < curves.length; j++) amplitudes[j][k] = sizes[j] * scales[j] * Math.exp(value[k] * first);
    for (const [place, j] of withConstant.entries()) constants[place][k] = sizes[curves.length + place] * scales[j];
  }
  if (!resampling.isDefined(value))
    throw new Failure(
      `no mass fits t = ${first} to ${points[points.length - 1].t}` +
        `${Number.isNaN(central) ? '' : ' once a bin is left out'}: the correlator does not fall like an ` +
        'exponential there; start earlier or add configurations',
    );
  const { chi2, sizes } = project(whole, central);
  return {
    value,
    amplitudes,
    constants,
    chi2: exact ? 0 : chi2,
    slices: points.length,
    dof: points.length - 1 - shapes.length,
    exact,
    residualFluctuations() {
      evaluate(central);
      const byMass = points.map((_, k) => sum(slopes.map((slope, j) => (sizes[j] / sizes[0]) * slope[k])));
      return residualFluctuations(points, whole.whiten, [...shapes, byMass], resampling);
    },
  };
}

export function fitExponential(points: Point[], model: Exponential, weighting: Weighting, resampling: Resampling) {
  const { amplitudes, constants, ...fit } = fitExponentials([{ points, model }], weighting, resampling);
  return { ...fit, amplitude: amplitudes[0], constant: constants.at(0) };
}
