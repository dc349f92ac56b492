/** The model of a two-point function, A (exp(−m t) ± exp(−m (T − t))), for t ≤ T/2: its fit and effective mass. */
import { Failure } from '../../../schemas/errors.js';
import { dot, type Resampling, type Sampled } from './resampling.js';
import { fallingRoot } from './roots.js';
import { fitWeights, type Fit, type Point } from './weights.js';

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
  if (oneSign || points.some(({ y }) => Math.abs(y[0]) > 3 * resampling.jackknifeError(y))) return;
  throw new Failure('the correlator is consistent with zero over the range; start earlier or add configurations');
}

/** Every decade of masses, and the effective masses, which lie in the narrow valley of a correlated χ². */
const startingMasses = (points: Point[], model: Reflection) => [
  ...Array.from({ length: 61 }, (_, k) => 10 ** (-3 + k / 15)),
  ...points
    .slice(1)
    .map(({ y }, k) => effectiveMass(model, points[k].t, points[k].y[0] / y[0]))
    .filter(Number.isFinite),
];

/** Least squares in m alone: at each m the amplitude is linear, and is solved for. */
export function fitExponential(
  points: Point[],
  model: Reflection,
  correlated: boolean,
  resampling: Resampling,
): Fit & { amplitude: Sampled } {
  const { whiten, exact } = fitWeights(points, correlated, resampling);
  requireSignal(points, resampling);
  // The model is measured from the first slice, in units of the data, so that no scale can overflow.
  const first = points[0].t;
  const scale = Math.max(...points.map(({ y }) => Math.abs(y[0])));
  const sample = (k: number) => whiten(points.map(({ y }) => y[k]));

  const [shape, slope, residuals] = [0, 1, 2].map(() => points.map(() => 0));
  const project = (data: number[], m: number) => {
    for (let k = 0; k < points.length; k++) {
      const { t } = points[k];
      const forward = scale * Math.exp(-m * (t - first));
      const back = backward(model, m, t);
      shape[k] = forward * (1 + back);
      slope[k] = -forward * (t - first + back * (model.T - t - first));
    }
    whiten(shape);
    whiten(slope);
    const size = dot(shape, data) / dot(shape, shape);
    for (let k = 0; k < points.length; k++) residuals[k] = data[k] - size * shape[k];
    // `descent` is −½ dχ²/dm.
    return { size, chi2: dot(residuals, residuals), descent: size * dot(slope, residuals) };
  };
  const minimise = (data: number[], start: number) =>
    fallingRoot((m) => project(data, m).descent, start, LIGHTEST, HEAVIEST);

  const data = sample(0);
  const trials = startingMasses(points, model).map((m) => ({ m, chi2: project(data, m).chi2 }));
  const central = minimise(data, trials.reduce((best, trial) => (trial.chi2 < best.chi2 ? trial : best)).m);
  const value = points[0].y.map((_, k) => (k === 0 ? central : minimise(sample(k), central)));
  if (!resampling.isDefined(value))
    throw new Failure(
      `no mass fits t = ${first} to ${points[points.length - 1].t}` +
        `${Number.isNaN(central) ? '' : ' once a bin is left out'}: the correlator does not fall like an ` +
        'exponential there; start earlier or add configurations',
    );
  return {
    value,
    amplitude: value.map((m, k) => project(sample(k), m).size * scale * Math.exp(m * first)),
    chi2: exact ? 0 : project(data, central).chi2,
    slices: points.length,
    dof: points.length - 2,
    exact,
  };
}
