/**
 * A fit of conditions g(p, z) = 0 to measured numbers z of covariance C, where x is as uncertain as y: it finds the
 * parameters p and the true ẑ with the least (z − ẑ)ᵀ C⁻¹ (z − ẑ). With B = ∂g/∂z, each round minimises wᵀ M⁻¹ w for
 * M = B C Bᵀ and w = g(p, ẑ) + B (z − ẑ), and moves ẑ to z − C Bᵀ M⁻¹ w (Gauss and Helmert). So C may be singular, as
 * it is where points share a scale.
 */
import { Failure } from '../../../schemas/errors.js';
import type { Slope } from '../../support/derived/formula.js';
import { backward, cholesky, forward } from '../../support/statistics/cholesky.js';
import { covarianceAt, minimise, type Problem } from '../../support/statistics/least-squares.js';
import { dot } from '../../support/statistics/resampling.js';

/** One for each point, with the gradient by the parameters and then by the measured numbers. */
export type Conditions = (parameters: ArrayLike<number>, measured: number[]) => Slope[];

const MOST_ROUNDS = 500;
/** In errors. */
const SETTLED = 1e-7;
/** A point whose variance the others explain but for this share says nothing of its own. */
const SINGULAR = 1e-12;

function weightsOf(B: number[][], covariance: number[][]) {
  const spread = B.map((row) => covariance.map((column) => dot(column, row)));
  const M = B.map((row) => spread.map((other) => dot(row, other)));
  const exact = M.findIndex((row, k) => !(row[k] > 0));
  if (exact >= 0)
    throw new Failure(
      `points[${exact}] has no error, so it cannot be weighted; give its y as a constant with an error`,
    );
  const lower = cholesky(M, SINGULAR);
  if (lower) return { lower, spread };
  throw new Failure(
    'the covariance of the points is singular: some repeat others, or they are too many for their bins; leave some out',
  );
}

/** The parameters, with their derivatives by the measured numbers. */
export function solveConditions(conditions: Conditions, start: number[], measured: number[], covariance: number[][]) {
  const count = start.length;
  let parameters: Float64Array = Float64Array.from(start);
  let adjusted = measured;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const here = conditions(parameters, adjusted);
    const broken = here.findIndex(({ value, gradient }) => ![value, ...gradient].every(Number.isFinite));
    if (broken >= 0)
      throw new Failure(
        `the model has no finite value or slope at points[${broken}]; change it, or the starting values in parameters`,
      );
    const B = here.map(({ gradient }) => gradient.slice(count));
    const { lower, spread } = weightsOf(B, covariance);
    const offsets = B.map((row) =>
      dot(
        row,
        measured.map((z, k) => z - adjusted[k]),
      ),
    );
    const problem: Problem = {
      residuals: (p) =>
        forward(
          lower,
          conditions(p, adjusted).map(({ value }, k) => value + offsets[k]),
        ),
      tangents(p) {
        const slopes = conditions(p, adjusted);
        return start.map((_, j) =>
          forward(
            lower,
            slopes.map(({ gradient }) => gradient[j]),
          ),
        );
      },
    };
    const before = problem.residuals(parameters);
    const minimum = minimise(problem, parameters, SETTLED / 100);
    const linear = covarianceAt(problem, minimum.parameters);
    if (!linear)
      throw new Failure(
        'the points do not determine every parameter; remove one, add points, or change the starting values',
      );
    if (!minimum.converged) break;
    const residuals = problem.residuals(minimum.parameters);
    const multipliers = backward(lower, residuals);
    const next = measured.map(
      (z, k) =>
        z -
        dot(
          multipliers,
          spread.map((row) => row[k]),
        ),
    );
    const isSettled =
      residuals.every((r, k) => Math.abs(r - before[k]) < SETTLED * (1 + Math.abs(r))) &&
      next.every((z, k) => Math.abs(z - adjusted[k]) <= SETTLED * Math.sqrt(covariance[k][k]) + 1e-14 * Math.abs(z));
    [parameters, adjusted] = [minimum.parameters, next];
    if (!isSettled) continue;
    // dp/dz = −(Aᵀ M⁻¹ A)⁻¹ Aᵀ M⁻¹ B, where A = ∂g/∂p.
    const pulls = measured.map((_, k) => {
      const column = forward(
        lower,
        B.map((row) => row[k]),
      );
      return linear.tangents.map((tangent) => dot(tangent, column));
    });
    const slopes = linear.covariance.map((row, j) => ({
      value: parameters[j],
      gradient: pulls.map((pull) => -dot(row, pull)),
    }));
    return { parameters: slopes, chi2: minimum.chi2 };
  }
  throw new Failure('the fit does not converge; give starting values in parameters that are nearer to the data');
}
