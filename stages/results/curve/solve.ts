/**
 * A fit of conditions g(p, z) = 0 to measured numbers z of covariance C, where x is as uncertain as y: it finds the
 * parameters p and the true ẑ with the least (z − ẑ)ᵀ C⁻¹ (z − ẑ). With B = ∂g/∂z, each round minimises wᵀ M⁻¹ w for
 * M = B C Bᵀ and w = g(p, ẑ) + B (z − ẑ), and moves ẑ to z − C Bᵀ M⁻¹ w (Gauss and Helmert). So C may be singular, as
 * it is where points share a scale.
 */
import { Failure } from '../../../schemas/errors.js';
import { differentiate, evaluate, type Formula } from '../../support/derived/formula.js';
import { backward, cholesky, forward } from '../../support/statistics/cholesky.js';
import { covarianceAt, minimise, type LeastSquares } from '../../support/statistics/least-squares.js';
import { dot } from '../../support/statistics/resampling.js';

const MOST_ROUNDS = 500;
/** In errors. */
const SETTLED = 1e-7;
/** A point whose variance the others explain but for this share says nothing of its own. */
const SINGULAR = 1e-12;

/** The elements of a row that are not zero. A point depends on only a few of the measured numbers. */
export type SparseRow = { column: number; value: number }[];

export function sparse(dense: ArrayLike<number>): SparseRow {
  const row: SparseRow = [];
  for (let column = 0; column < dense.length; column++)
    if (dense[column] !== 0) row.push({ column, value: dense[column] });
  return row;
}

export function sparseDot(row: SparseRow, vector: ArrayLike<number>): number {
  let total = 0;
  for (const { column, value } of row) total += value * vector[column];
  return total;
}

/** B C Bᵀ, with B C on the way. */
export function projected(B: SparseRow[], C: number[][]) {
  const BC = B.map((row) => C.map((column) => sparseDot(row, column)));
  return { BC, M: B.map((row) => BC.map((other) => sparseDot(row, other))) };
}

/** B, and the Cholesky factor of M. */
function linearise(conditions: Formula[], parameters: Float64Array, adjusted: number[], covariance: number[][]) {
  const variables = [...parameters, ...adjusted];
  const B = conditions.map((condition, k) => {
    const { value, gradient } = differentiate(condition, variables);
    if (Number.isFinite(value) && gradient.every(Number.isFinite)) return sparse(gradient.subarray(parameters.length));
    throw new Failure(
      `the model has no finite value or slope at points[${k}]; change it, or the starting values in parameters`,
    );
  });
  const { BC, M } = projected(B, covariance);
  const exact = M.findIndex((row, k) => !(row[k] > 0));
  if (exact >= 0)
    throw new Failure(
      `points[${exact}] has no error, so it cannot be weighted; give its y as a constant with an error`,
    );
  const lower = cholesky(M, SINGULAR);
  if (lower) return { B, BC, lower };
  throw new Failure(
    'the covariance of the points is singular: some repeat others, or they are too many for their bins; leave some out',
  );
}

export interface Solution {
  parameters: Float64Array;
  chi2: number;
  B: SparseRow[];
  /** The Cholesky factor of M. */
  lower: Float64Array[];
  /** For each parameter, its column of M⁻¹ A, where A = ∂g/∂p. */
  weightedSlopes: Float64Array[];
  /** For each parameter, its row of K = (Aᵀ M⁻¹ A)⁻¹ Aᵀ M⁻¹. A change δ of the conditions moves the parameters by −K δ. */
  response: Float64Array[];
}

/** The variables of each condition are the parameters, and then the measured numbers. */
export function solveConditions(
  conditions: Formula[],
  start: number[],
  measured: number[],
  covariance: number[][],
): Solution {
  let parameters: Float64Array = Float64Array.from(start);
  let adjusted = measured;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const { B, BC, lower } = linearise(conditions, parameters, adjusted, covariance);
    const adjustments = measured.map((z, k) => z - adjusted[k]);
    const offsets = B.map((row) => sparseDot(row, adjustments));
    const problem: LeastSquares = {
      residuals(p) {
        const variables = [...p, ...adjusted];
        const w = conditions.map((condition, k) => evaluate(condition, variables) + offsets[k]);
        return forward(lower, w);
      },
      jacobian(p) {
        const variables = [...p, ...adjusted];
        const gradients = conditions.map((condition) => differentiate(condition, variables).gradient);
        const columns = start.map((_, j) => gradients.map((gradient) => gradient[j]));
        return columns.map((column) => forward(lower, column));
      },
    };
    const before = problem.residuals(parameters);
    const minimum = minimise(problem, parameters, SETTLED / 100);
    const linear = covarianceAt(problem, minimum.parameters);
    if (!linear)
      throw new Failure(
        'the points do not determine every parameter; remove one, add points or priors, or change the starting values',
      );
    if (!minimum.converged) break;

    const residuals = problem.residuals(minimum.parameters);
    const multipliers = backward(lower, residuals);
    const next = measured.map((z, k) => BC.reduce((rest, row, point) => rest - multipliers[point] * row[k], z));
    const isSettled =
      residuals.every((r, k) => Math.abs(r - before[k]) < SETTLED * (1 + Math.abs(r))) &&
      next.every((z, k) => Math.abs(z - adjusted[k]) <= SETTLED * Math.sqrt(covariance[k][k]) + 1e-14 * Math.abs(z));
    parameters = minimum.parameters;
    adjusted = next;
    if (!isSettled) continue;

    const weightedSlopes = linear.jacobian.map((column) => backward(lower, column));
    const byPoint = conditions.map((_, point) => weightedSlopes.map((column) => column[point]));
    const response = linear.covariance.map((row) => Float64Array.from(byPoint, (slopes) => dot(row, slopes)));
    return { parameters, chi2: minimum.chi2, B, lower, weightedSlopes, response };
  }
  throw new Failure('the fit does not converge; give starting values in parameters that are nearer to the data');
}
