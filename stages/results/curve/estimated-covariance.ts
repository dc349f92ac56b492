/**
 * What it does to a curve that the covariance M of its points is estimated from bins, and is not known. For points from
 * one ensemble of N bins, χ² follows Hotelling's T², and the parameters scatter by `fixedCovarianceFactor` times their
 * errors, as those of a mass do. Several ensembles and constants count by their parts M_e of M, which gives Meier's
 * correction for a weighted mean, and the degrees of freedom of Nel and van der Merwe.
 */
import type { CovariancePart } from '../../support/observable/covariance.js';
import { square } from '../../support/powers.js';
import { chanceOfRatio, pValue } from '../../support/statistics/chi-square.js';
import { inverseOf } from '../../support/statistics/cholesky.js';
import { fixedCovarianceFactor } from '../../support/statistics/goodness.js';
import { dot, sum } from '../../support/statistics/resampling.js';
import { projected, type Solution } from './solve.js';

type Matrix = ArrayLike<number>[];

/** a bᵀ. */
const timesTransposed = (a: Matrix, b: Matrix) => a.map((row) => b.map((other) => dot(row, other)));

/** R = M⁻¹ − M⁻¹ A K, with which χ² = δᵀ R δ for a fluctuation δ of the points. */
const residualWeights = ({ lower, weightedSlopes, response }: Solution) =>
  inverseOf(lower).map((row, j) =>
    row.map((x, k) => x - sum(response.map((byPoint, p) => weightedSlopes[p][j] * byPoint[k]))),
  );

/** One ensemble's part of the fit, on the points that depend on it. */
function partOfFit({ members, matrix }: CovariancePart, { B, response }: Solution, R: Matrix) {
  const places = new Map(members.map((column, place) => [column, place]));
  const rows = B.map((row) =>
    row.flatMap(({ column, value }) => (places.has(column) ? [{ column: places.get(column) as number, value }] : [])),
  );
  const points = [...rows.keys()].filter((point) => rows[point].length > 0);
  const restricted = (row: ArrayLike<number>) => points.map((point) => row[point]);
  const ownRows = points.map((point) => rows[point]);
  const { M } = projected(ownRows, matrix);
  const ownR = points.map((point) => restricted(R[point]));
  const RM = timesTransposed(ownR, M);
  const K = response.map(restricted);
  const KM = timesTransposed(K, M);
  return {
    /** tr R M_e: how many of the fit's degrees of freedom this ensemble accounts for. */
    dof: sum(RM.map((row, k) => row[k])),
    /** tr (R M_e)². */
    dofOfSquare: sum(RM.map((row, j) => sum(row.map((x, k) => x * RM[k][j])))),
    /** K M_e Kᵀ: its part of the covariance of the parameters. */
    direct: timesTransposed(KM, K),
    /** K M_e R M_e Kᵀ, which vanishes if all points are from this ensemble alone. */
    crossed: timesTransposed(timesTransposed(KM, ownR), KM),
  };
}

export interface EstimatedCovariance {
  /** What the noise of the weights adds to the covariance of the parameters. */
  added: number[][];
  /** Set if an ensemble has so few bins that the scatter of the parameters has no finite variance. */
  tooFewBins?: number;
  /** Null if there is no degree of freedom. */
  pValue: number | null;
}

export function effectOfEstimating(parts: CovariancePart[], solution: Solution): EstimatedCovariance {
  const { parameters, B, chi2 } = solution;
  const dof = B.length - parameters.length;
  const added = Array.from(parameters, () => Array<number>(parameters.length).fill(0));
  if (dof === 0) return { added, pValue: null };
  if (parts.every(({ sampled }) => !sampled)) return { added, pValue: pValue(chi2, dof) };

  const R = residualWeights(solution);
  let noise = 0;
  let tooFewBins: number | undefined;
  for (const part of parts) {
    if (!part.sampled) continue;
    const own = partOfFit(part, solution, R);
    if (!(own.dof > 1e-9)) continue;
    const bins = Math.max(2, part.sampled.independentBlocks);
    noise += (own.dofOfSquare + square(own.dof)) / (bins - 1);
    const lacksBins = bins < own.dof + 3 - 1e-6;
    const factor = fixedCovarianceFactor(lacksBins ? own.dof + 3 : bins, own.dof);
    if (lacksBins && own.dof > 0.5) tooFewBins = Math.round(bins);
    for (const [j, row] of added.entries())
      for (const k of row.keys()) row[k] += (square(factor) - 1) * (own.direct[j][k] + own.crossed[j][k] / own.dof);
  }
  // M is as uncertain as if it came from ν + 1 bins. Then χ² / ν is distributed as χ²(dof) / χ²(ν + 1 − dof).
  const nu = (dof * (dof + 1)) / noise;
  const chance = nu < 1e6 ? chanceOfRatio(chi2 / nu, dof, Math.max(1, nu + 1 - dof)) : pValue(chi2, dof);
  return { added, tooFewBins, pValue: chance };
}
