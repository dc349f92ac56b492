/**
 * How well a model fits (Bruno and Sommer, arXiv:2209.14188). With weights W, the data's covariance C and the model's
 * Jacobian J, let M = W − W J (Jᵀ W J)⁻¹ Jᵀ W. Then χ² is distributed as Σ λ z², over the eigenvalues λ of M C.
 */
import { chanceAbove, chanceOfRatio } from './chi-square.js';
import { matrices } from './matrices.js';
import { dot, jackknifeFluctuations, norm, sum, type Resampling } from './resampling.js';
import type { Fit, Point } from './weights.js';

/**
 * For each slice, each bin's share of the fluctuation of its weighted residual: that of the data, less what the
 * parameters absorb. `jacobian` holds the model's derivatives by them. The covariance of these fluctuations is M C.
 */
export function residualFluctuations(
  points: Point[],
  whiten: (residuals: number[]) => number[],
  jacobian: number[][],
  resampling: Resampling,
) {
  const basis: number[][] = [];
  const withoutBasis = (vector: number[]) =>
    basis.reduce((rest, unit) => {
      const along = dot(rest, unit);
      return rest.map((x, k) => x - along * unit[k]);
    }, vector);
  for (const column of jacobian) {
    const rest = withoutBasis(whiten([...column]));
    const length = norm(Float64Array.from(rest));
    if (length > 0) basis.push(rest.map((x) => x / length));
  }
  const fluctuations = points.map(({ y }) => jackknifeFluctuations(resampling.jackknife(y)));
  const byBin = Array.from(fluctuations[0], (_, bin) => withoutBasis(whiten(fluctuations.map((slice) => slice[bin]))));
  return fluctuations.map((slice, k) => slice.map((_, bin) => byBin[bin][k]));
}

export interface Goodness {
  /** tr M C: `dof` for a correlated fit to independent bins, and usually much less for an uncorrelated one. */
  expectedChi2: number;
  /** The bins, or for the Γ method the number of independent ones that they are worth. */
  independent: number;
  /** The chance of a χ² at least as large, if the model is right. */
  pValue: number;
}

/** Below this, the residuals fluctuate by rounding alone. */
const NO_FLUCTUATION = 1e-16;

/** Undefined where χ² says nothing: with no degree of freedom, no fluctuation, or unknown correlations. */
export function goodnessOf(fit: Fit, fullCovariance: boolean, resampling: Resampling): Goodness | undefined {
  const { chi2, dof } = fit;
  // After an svdCut the weights are no longer the inverse covariance.
  const correlated = fullCovariance && !fit.cutModes;
  if (fit.exact || dof < 1 || resampling.method === 'propagated') return undefined;
  const covariance = resampling.covariance(fit.residualFluctuations());
  const { independent } = covariance;
  const expectedChi2 = sum(covariance.matrix.map((row, k) => row[k]));
  if (!(expectedChi2 > NO_FLUCTUATION))
    return { expectedChi2: 0, independent, pValue: chi2 > Math.sqrt(NO_FLUCTUATION) ? 0 : 1 };
  if (correlated && resampling.method !== 'gamma') {
    // Hotelling's T², for a covariance from the same N bins: χ² / (N − 1) is distributed as χ²(dof) / χ²(N − dof).
    const N = resampling.bins;
    return { expectedChi2, independent, pValue: chanceOfRatio(chi2 / (N - 1), dof, N - dof) };
  }
  const { EigenvalueDecomposition } = matrices();
  const { realEigenvalues } = new EigenvalueDecomposition(covariance.matrix, { assumeSymmetric: true });
  const lambdas = realEigenvalues.filter((lambda) => lambda > 1e-12 * expectedChi2);
  const terms = lambdas.map((lambda) => ({ weight: lambda / sum(lambdas), dof: 1 }));
  // Weights from the same data inflate a correlated χ² as in Hotelling's T², by the number of independent bins.
  const ratio =
    (chi2 / expectedChi2) * (correlated ? Math.max(1, independent - dof) / Math.max(1, independent - 1) : 1);
  // C is itself an estimate, so χ² / tr M C is a ratio of two such sums. For one degree of freedom this is Student's t.
  const estimated = terms.map(({ weight }) => ({ weight: (-ratio * weight) / covariance.dof, dof: covariance.dof }));
  return { expectedChi2, independent, pValue: chanceAbove([...terms, ...estimated], 0) };
}

/**
 * The true scatter of a correlated fit, over its error, when the covariance comes from N bins and is then kept fixed.
 * Infinite if there are so few bins that the scatter has no variance.
 */
export const fixedCovarianceFactor = (N: number, dof: number) =>
  N - 2 > dof ? Math.sqrt(((N - 1) * (N - 2)) / ((N - 1 - dof) * (N - 2 - dof))) : dof > 0 ? Infinity : 1;
