/** Nonlinear least squares with Gaussian priors, by Levenberg and Marquardt's method. */
import { square } from '../powers.js';
import { cholesky, inverseOf, solve } from './cholesky.js';
import { dot } from './resampling.js';

export interface Prior {
  value: number;
  error: number;
}

export interface LeastSquares {
  /** Weighted, so that χ² is their squared length. */
  residuals(parameters: Float64Array): Float64Array;
  /** For each parameter, the derivative of the residuals by it. By default, from central differences. */
  jacobian?(parameters: Float64Array): Float64Array[];
  /** Each adds ((parameter − value) / error)² to χ². */
  priors?: (Prior | undefined)[];
}

export interface Minimum {
  parameters: Float64Array;
  /** With the priors' part. */
  chi2: number;
  converged: boolean;
}

const MOST_STEPS = 2000;
/** It has converged when the next Gauss–Newton step is shorter than this many errors. */
const TOLERANCE = 1e-7;
/** Or when it is shorter than this, and rounding hides any further gain. */
const STALLED = 1e-3;
const DIFFERENCE = 1e-5;

function differences({ residuals }: LeastSquares, at: Float64Array): Float64Array[] {
  return Array.from(at, (x, k) => {
    // A parameter that is nearly zero says nothing of its own scale.
    for (let step = DIFFERENCE * (Math.abs(x) || 1), tries = 0; ; step *= 100, tries++) {
      const [above, below] = [x + step, x - step].map((moved) => residuals(at.with(k, moved)));
      const change = above.map((r, row) => r - below[row]);
      if (dot(change, change) > 1e-14 * (1 + dot(above, above)) || tries === 8)
        return change.map((r) => r / (2 * step));
    }
  });
}

const pulls = ({ priors = [] }: LeastSquares, at: Float64Array) =>
  at.map((x, k) => (priors[k] ? (x - priors[k].value) / priors[k].error : 0));

/** The Jacobian J, and the curvature Jᵀ J + P of χ² / 2, where P holds the priors' inverse variances. */
function linearise(problem: LeastSquares, at: Float64Array) {
  const jacobian = problem.jacobian?.(at) ?? differences(problem, at);
  const curvature = jacobian.map(() => new Float64Array(at.length));
  for (let j = 0; j < at.length; j++) {
    for (let k = 0; k <= j; k++) curvature[j][k] = curvature[k][j] = dot(jacobian[j], jacobian[k]);
    curvature[j][j] += 1 / square(problem.priors?.[j]?.error ?? Infinity);
  }
  return { jacobian, curvature };
}

/** The parameters' covariance (Jᵀ J + P)⁻¹, with the Jacobian J. Undefined if nothing fixes some combination of them. */
export function covarianceAt(problem: LeastSquares, at: Float64Array) {
  const { jacobian, curvature } = linearise(problem, at);
  const lower = cholesky(curvature);
  return lower && { jacobian, covariance: inverseOf(lower) };
}

/** The minimum that is reached from `start`. The caller must look at `converged`. */
export function minimise(
  problem: LeastSquares,
  start: ArrayLike<number>,
  tolerance = TOLERANCE,
  mostSteps = MOST_STEPS,
): Minimum {
  const evaluate = (parameters: Float64Array) => {
    const residuals = problem.residuals(parameters);
    const pull = pulls(problem, parameters);
    return { parameters, residuals, pull, chi2: dot(residuals, residuals) + dot(pull, pull) };
  };
  let here = evaluate(Float64Array.from(start));
  const finish = (converged: boolean) => ({ parameters: here.parameters, chi2: here.chi2, converged });
  const scales = new Float64Array(start.length);
  let damping = 1e-3;
  for (let steps = 0; steps < mostSteps && Number.isFinite(here.chi2); steps++) {
    const { jacobian, curvature } = linearise(problem, here.parameters);
    const descent = here.pull.map(
      (pull, k) => -dot(jacobian[k], here.residuals) - pull / (problem.priors?.[k]?.error ?? Infinity),
    );
    const undamped = cholesky(curvature);
    const distance = undamped ? Math.sqrt(Math.abs(dot(descent, solve(undamped, descent)))) : Infinity;
    if (distance < tolerance) return finish(true);
    // A prior is its parameter's natural scale. Without one, Moré's: the largest curvature met so far.
    for (const k of scales.keys()) {
      const prior = problem.priors?.[k];
      scales[k] = prior ? 1 / square(prior.error) : Math.max(scales[k], curvature[k][k]);
    }
    for (let growth = 2; ; damping *= growth, growth *= 2) {
      if (!(damping < 1e30)) return finish(distance < STALLED * Math.max(1, Math.sqrt(here.chi2)));
      const lower = cholesky(curvature.map((row, k) => row.with(k, row[k] + damping * (scales[k] || 1))));
      if (!lower) continue;
      const step = solve(lower, descent);
      const next = evaluate(here.parameters.map((x, k) => x + step[k]));
      if (!(next.chi2 < here.chi2)) continue;
      // Nielsen's rule: damp less, the better the linear model foretold the gain.
      const foretold = step.reduce((gain, x, k) => gain + x * (descent[k] + damping * scales[k] * x), 0);
      const surplus = (2 * (here.chi2 - next.chi2)) / foretold - 1;
      damping = Math.max(1e-15, damping * Math.max(1 / 3, 1 - surplus * square(surplus)));
      here = next;
      break;
    }
  }
  return finish(false);
}
