/** The weights of a fit: taken once from all bins, and kept fixed on every sample. */
import { CholeskyDecomposition } from 'ml-matrix';
import { Failure } from '../../../schemas/errors.js';
import { dot, errorShares, norm, type Resampling, type Sampled } from './resampling.js';

/** One time slice of a curve. */
export interface Point {
  t: number;
  y: Sampled;
}

export interface Weights {
  /** Overwrites residuals r with L⁻¹ r, where L Lᵀ is the covariance, so that χ² is the squared length. */
  whiten(residuals: number[]): number[];
  /** The data have no variance, so the weights are a convention and χ² means nothing. */
  exact: boolean;
}

export interface Fit {
  value: Sampled;
  chi2: number;
  /** The number of time slices fitted. */
  slices: number;
  dof: number;
  exact: boolean;
}

/** Below this, the share of a slice's variance that the earlier slices leave unexplained is rounding. */
const SMALLEST_PIVOT = 1e-12;

/** Why a correlated fit is impossible, if it is: N bins give a covariance of rank N − 1. */
export const tooFewBinsToCorrelate = (bins: number, slices: number) =>
  bins > slices
    ? undefined
    : `a correlated fit of ${slices} time slices needs at least ${slices + 1} bins, and there are ${bins}; ` +
      'shorten the range, use smaller bins or set correlated: false';

const singular = () =>
  new Failure(
    'the covariance is singular: some time slices of the range are fixed by the others; ' +
      'shorten the range or set correlated: false',
  );

function choleskyOfCorrelation(points: Point[], resampling: Resampling): number[][] {
  const problem = tooFewBinsToCorrelate(resampling.bins, points.length);
  if (problem) throw new Failure(problem);
  const directions = points.map(({ y }) => {
    const shares = errorShares(resampling.jackknife(y));
    const length = norm(shares);
    return shares.map((share) => share / length);
  });
  const correlation = directions.map((a) => directions.map((b) => dot(a, b)));
  const lower = new CholeskyDecomposition(correlation).lowerTriangularMatrix.to2DArray();
  if (!lower.every((row, k) => row[k] ** 2 > SMALLEST_PIVOT)) throw singular();
  return lower;
}

export function fitWeights(points: Point[], correlated: boolean, resampling: Resampling): Weights {
  const undefinedAt = points.find(({ y }) => !resampling.isDefined(y));
  if (undefinedAt)
    throw new Failure(`the data have no value at t = ${undefinedAt.t}; choose a range without that time slice`);
  const constant = points.filter(({ y }) => resampling.isExact(y));
  const exact = constant.length === points.length;
  if (exact && correlated) throw singular();
  if (!exact && constant.length > 0)
    throw new Failure(`t = ${constant[0].t} is the same in every bin, so it cannot be weighted; choose another range`);

  const errors = points.map(({ y }) => (exact ? Math.abs(y[0]) || 1 : resampling.jackknifeError(y)));
  const lower = correlated ? choleskyOfCorrelation(points, resampling) : undefined;
  const whiten = (residuals: number[]) => {
    for (let k = 0; k < residuals.length; k++) {
      residuals[k] /= errors[k];
      if (!lower) continue;
      for (let j = 0; j < k; j++) residuals[k] -= lower[k][j] * residuals[j];
      residuals[k] /= lower[k][k];
    }
    return residuals;
  };
  return { whiten, exact };
}
