/** The model of a two-point function, A (exp(−m t) ± exp(−m (T − t))), for t ≤ T/2: its fit and effective mass. */
import { Failure } from '../../../schemas/errors.js';
import { residualShares } from './goodness.js';
import { dot, type Resampling, type Sampled } from './resampling.js';
import { fallingRoot } from './roots.js';
import { fitWeights, type Fit, type Point, type Weighting, type Whiten } from './weights.js';

export interface Reflection {
  T: number;
  /** C(T − t) = sign · C(t); 0 for one exponential. */
  sign: number;
}

const LIGHTEST = 1e-5;
const HEAVIEST = 20;

/** The backward wave, relative to the forward one. */
const backward = ({ T, sign }: Reflection, m: number, t: number) => sign && sign * Math.exp(-m * (T - 2 * t));

/** The m for which the model's C(t) / C(t + 1) is `ratio`; NaN if there is none. */
export function effectiveMass(model: Reflection, t: number, ratio: number): number {
  if (!(ratio > 1)) return NaN;
  const logRatio = (m: number) => m + Math.log((1 + backward(model, m, t)) / (1 + backward(model, m, t + 1)));
  const start = Math.min(HEAVIEST, Math.max(LIGHTEST, Math.log(ratio)));
  return fallingRoot((m) => Math.log(ratio) - logRatio(m), start, LIGHTEST, HEAVIEST);
}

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

/** Least squares in m alone: at each m the amplitude is linear, and is solved for. */
export function fitExponential(
  points: Point[],
  model: Reflection,
  weighting: Weighting,
  resampling: Resampling,
): Fit & { amplitude: Sampled } {
  const { on, exact } = fitWeights(points, weighting, resampling);
  requireSignal(points, resampling);
  // The model is measured from the first slice, in units of the data, so that no scale can overflow.
  const first = points[0].t;
  const scale = Math.max(...points.map(({ y }) => Math.abs(y[0])));
  const sample = (k: number) => {
    const whiten = on(k);
    return { whiten, data: whiten(points.map(({ y }) => y[k])) };
  };
  type Sample = { whiten: Whiten; data: number[] };

  const [shape, slope, residuals] = [0, 1, 2].map(() => points.map(() => 0));
  const evaluate = (m: number) => {
    for (let k = 0; k < points.length; k++) {
      const { t } = points[k];
      const forward = scale * Math.exp(-m * (t - first));
      const back = backward(model, m, t);
      shape[k] = forward * (1 + back);
      slope[k] = -forward * (t - first + back * (model.T - t - first));
    }
  };
  const project = ({ whiten, data }: Sample, m: number) => {
    evaluate(m);
    whiten(shape);
    whiten(slope);
    const size = dot(shape, data) / dot(shape, shape);
    for (let k = 0; k < points.length; k++) residuals[k] = data[k] - size * shape[k];
    // `descent` is −½ dχ²/dm.
    return { size, chi2: dot(residuals, residuals), descent: size * dot(slope, residuals) };
  };
  const minimise = (one: Sample, start: number) =>
    fallingRoot((m) => project(one, m).descent, start, LIGHTEST, HEAVIEST);

  const whole = sample(0);
  const trials = startingMasses(points, model).map((m) => ({ m, chi2: project(whole, m).chi2 }));
  const central = minimise(whole, trials.reduce((best, trial) => (trial.chi2 < best.chi2 ? trial : best)).m);
  const [value, amplitude] = [0, 1].map(() => new Float64Array(points[0].y.length));
  for (const k of value.keys()) {
    const one = sample(k);
    value[k] = k === 0 ? central : minimise(one, central);
    amplitude[k] = project(one, value[k]).size * scale * Math.exp(value[k] * first);
  }
  if (!resampling.isDefined(value))
    throw new Failure(
      `no mass fits t = ${first} to ${points[points.length - 1].t}` +
        `${Number.isNaN(central) ? '' : ' once a bin is left out'}: the correlator does not fall like an ` +
        'exponential there; start earlier or add configurations',
    );
  return {
    value,
    amplitude,
    chi2: exact ? 0 : project(whole, central).chi2,
    slices: points.length,
    dof: points.length - 2,
    exact,
    residualShares() {
      evaluate(central);
      return residualShares(points, whole.whiten, [shape, slope], resampling);
    },
  };
}
