/** The weights of a fit: taken once from all bins and kept fixed, or taken anew on every sample. */
import { Failure } from '../../../schemas/errors.js';
import { cholesky } from './cholesky.js';
import { dot, jackknifeFluctuations, type Resampling, type Sampled } from './resampling.js';
import { cutModes } from './svd-cut.js';

/** One time slice of a curve. */
export interface Point {
  t: number;
  y: Sampled;
}

export const COVARIANCES = ['fixed', 'resampled'] as const;

export interface Weighting {
  /** By the full covariance, rather than by the variances alone. */
  correlated: boolean;
  /** Fixed, unless it says otherwise. */
  covariance?: (typeof COVARIANCES)[number];
  /** Raises the eigenvalues of the correlation matrix to at least this share of the largest. */
  svdCut?: number;
}

/** Overwrites residuals r with L⁻¹ r, where L Lᵀ is the covariance, so that χ² is the squared length. */
export type Whiten = <Vector extends number[] | Float64Array>(residuals: Vector) => Vector;

export interface Weights {
  /** Those of one sample; 0 is the whole ensemble. They give NaN if the sample's own covariance is singular. */
  on(sample: number): Whiten;
  /** The data have no variance, so the weights are a convention and χ² means nothing. */
  exact: boolean;
  /** Each sample has weights of its own. */
  resampled: boolean;
  /** What an svdCut adds to the covariance: for each raised mode, a fluctuation of the data. */
  added: number[][];
}

export interface Fit {
  value: Sampled;
  chi2: number;
  /** The number of time slices fitted. */
  slices: number;
  dof: number;
  /** How many modes an svdCut raised. */
  cutModes?: number;
  exact: boolean;
  /** The fluctuations of the residuals, from which the distribution of χ² follows. */
  residualFluctuations(): Float64Array[];
}

/** Below this, the share of a slice's variance that the earlier slices leave unexplained is rounding. */
const SMALLEST_PIVOT = 1e-12;

/** N bins give a covariance of rank N − 1, and a jackknife sample lacks one of them. */
export const binsToCorrelate = (slices: number, resampled: boolean) => slices + (resampled ? 2 : 1);

/** Why a correlated fit is impossible, if it is. */
export function tooFewBinsToCorrelate(bins: number, slices: number, resampled: boolean) {
  const needed = binsToCorrelate(slices, resampled);
  if (slices === 0 || bins >= needed) return undefined;
  return (
    `a correlated fit of ${slices} time slices needs at least ${needed} bins, and there are ${bins}; ` +
    'shorten the range, use smaller bins or set correlated: false'
  );
}

const singular = () =>
  new Failure(
    'the covariance is singular: some time slices of the range are fixed by the others; ' +
      'shorten the range or set correlated: false',
  );

/** L, where L Lᵀ is the matrix, or its diagonal for an uncorrelated fit. Undefined if that is singular. */
function factorise(slices: number, { correlated, svdCut }: Weighting, element: (j: number, k: number) => number) {
  const matrix = Array.from({ length: slices }, () => Array<number>(slices).fill(0));
  for (let j = 0; j < slices; j++)
    for (let k = correlated ? 0 : j; k <= j; k++) matrix[j][k] = matrix[k][j] = element(j, k);
  const added = correlated && svdCut ? cutModes(matrix, svdCut) : [];
  for (const mode of added)
    for (let j = 0; j < slices; j++) for (let k = 0; k < slices; k++) matrix[j][k] += mode[j] * mode[k];
  // Uncorrelated weights need only the diagonal, and resampled ones are factorised for every sample.
  if (correlated) return { lower: cholesky(matrix, SMALLEST_PIVOT), added };
  const isRegular = matrix.every((row, k) => row[k] > SMALLEST_PIVOT);
  return { lower: isRegular ? matrix.map((row) => Float64Array.from(row).map(Math.sqrt)) : undefined, added };
}

function whitening(errors: number[], lower: Float64Array[] | undefined, correlated: boolean): Whiten {
  if (!lower) return (residuals) => residuals.fill(NaN) as typeof residuals;
  return (residuals) => {
    for (let k = 0; k < residuals.length; k++) {
      const row = lower[k];
      let rest = residuals[k] / errors[k];
      if (correlated) for (let j = 0; j < k; j++) rest -= row[j] * residuals[j];
      residuals[k] = rest / row[k];
    }
    return residuals;
  };
}

function requireWeights(points: Point[], { correlated, covariance, svdCut }: Weighting, resampling: Resampling) {
  if (resampling.method === 'propagated' && (correlated || covariance === 'resampled'))
    throw new Failure('a table of means and errors has no covariance; fit it uncorrelated, or import the samples');
  const undefinedAt = points.find(({ y }) => !resampling.isDefined(y));
  if (undefinedAt)
    throw new Failure(`the data have no value at t = ${undefinedAt.t}; choose a range without that time slice`);
  const constant = points.filter(({ y }) => resampling.isExact(y));
  const exact = constant.length === points.length;
  if (exact && correlated) throw singular();
  if (!exact && constant.length > 0)
    throw new Failure(`t = ${constant[0].t} is the same in every bin, so it cannot be weighted; choose another range`);
  const problem =
    correlated && !svdCut && tooFewBinsToCorrelate(resampling.bins, points.length, covariance === 'resampled');
  if (problem) throw new Failure(problem);
  return { exact };
}

export function fitWeights(points: Point[], weighting: Weighting, resampling: Resampling): Weights {
  const { correlated, covariance } = weighting;
  const { exact } = requireWeights(points, weighting, resampling);
  const errors = points.map(({ y }) => (exact ? Math.abs(y[0]) || 1 : resampling.jackknifeError(y)));
  const resampled = covariance === 'resampled' && !exact;
  const directions = (correlated || resampled ? points : []).map(({ y }, k) =>
    jackknifeFluctuations(resampling.jackknife(y)).map((share) => share / errors[k]),
  );
  const correlation = points.map((_, j) =>
    points.map((_, k) => (j === k ? 1 : correlated ? dot(directions[j], directions[k]) : 0)),
  );
  const { lower, added } = factorise(points.length, weighting, (j, k) => correlation[j][k]);
  if (!lower) throw singular();
  const whole = whitening(errors, lower, correlated);

  const on = (sample: number) => {
    const element = resampled && resampling.productsOn(sample, directions, correlation);
    return element ? whitening(errors, factorise(points.length, weighting, element).lower, correlated) : whole;
  };
  return { on, exact, resampled, added: added.map((mode) => mode.map((x, k) => x * errors[k])) };
}
