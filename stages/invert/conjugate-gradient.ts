/**
 * Preconditioned conjugate gradients on the normal equations, with reliable updates (Sleijpen and van der Vorst; Clark
 * et al., arXiv:0911.3191): the iteration runs in 16 bits, and now and then its gradient is replaced by the true one,
 * from double precision, while the search direction is kept.
 */
import { Failure } from '../../schemas/errors.js';
import { EVEN } from './checkerboard.js';
import { openIteration, type Iteration } from './iteration.js';
import type { Operator } from './operator.js';
import type { Solution } from './solution.js';

export interface Goal {
  /** For |b − D ψ| / |b|, over the whole 5D system. */
  tolerance: number;
  maxIterations: number;
  progress?(fraction: number): void;
}

export interface Convergence {
  iterations: number;
  residual: number;
  /** How many of the iterations had to be in double precision. */
  doubleIterations: number;
}

/** The gradient is replaced when it has fallen by this factor, or after this many iterations. */
const UPDATE_FALL = Number(process.env.FALL ?? 0.03);
const UPDATE_INTERVAL = 200;

/** A precision has stalled when so many updates in a row find no better residual than an earlier one. */
const STALLED_UPDATES = { half: 2, double: 5 };

export async function conjugateGradient(operator: Operator, solution: Solution, goal: Goal): Promise<Convergence> {
  const { tolerance, maxIterations } = goal;
  const done = { iterations: 0, residual: 0, doubleIterations: 0 };
  if (solution.sourceNorm === 0) return done;
  const x = operator.field('single');
  const relative = (norm: number) => Math.sqrt(norm / solution.sourceNorm);
  const fail = (why: string, advice: string) =>
    new Failure(`the solve ${why} after ${done.iterations} iterations, ${advice}`);
  const reached = () => `at a residual of ${done.residual.toExponential(2)} for a tolerance of ${tolerance}`;

  /** Finds the true residual, and says whether it is small enough. */
  function converged(): boolean {
    solution.collect(x);
    const odd = solution.complete();
    done.residual = relative(odd);
    if (!Number.isFinite(odd)) throw fail('met NaN or infinity', 'so check the gauge field, the source and the action');
    if (done.residual > tolerance) return false;
    done.residual = relative(odd + solution.residualNorm(EVEN));
    if (done.residual <= tolerance) return true;
    solution.complete();
    return false;
  }

  /** Iterates from the last true residual until it converges (true) or stalls (false). */
  function iterate(cg: Iteration): boolean {
    let gradient = solution.gradient(cg.r, cg.precision);
    let last = { gradient, residual: done.residual, iterations: done.iterations };
    let [best, peak, stalls] = [done.residual, gradient, 0];
    cg.stepAndTurn(0, 0);
    for (;;) {
      const alpha = gradient / cg.applyM();
      const broken = !(alpha > 0 && alpha < 1e30);
      let next = broken ? NaN : cg.descend(alpha);
      done.iterations++;
      if (cg.precision === 'double') done.doubleIterations++;
      peak = Math.max(peak, next);

      // The residual is not iterated; between updates it is taken to fall with the gradient.
      const estimate = last.residual * Math.sqrt(next / last.gradient);
      goal.progress?.(Math.min(1, Math.max(0, Math.log(estimate) / Math.log(tolerance) || 0)));
      const due = Math.min(last.iterations + UPDATE_INTERVAL, maxIterations);
      if (estimate > 0.95 * tolerance && next > UPDATE_FALL * UPDATE_FALL * peak && done.iterations < due) {
        cg.stepAndTurn(alpha, next / gradient);
      } else {
        if (!broken) cg.step(alpha);
        if (converged()) return true;
        if (process.env.TRACE) console.log(done.iterations, cg.precision, estimate, done.residual);
        if (done.iterations >= maxIterations)
          throw fail('had not converged', `${reached()}; raise solver.maxIterations, or check the mass and m5`);
        stalls = done.residual < best ? 0 : stalls + 1;
        best = Math.min(best, done.residual);
        if (!Number.isFinite(next) || stalls >= STALLED_UPDATES[cg.precision]) return false;
        peak = next = solution.gradient(cg.r, cg.precision);
        last = { gradient: next, residual: done.residual, iterations: done.iterations };
        cg.stepAndTurn(0, next / gradient);
      }
      gradient = next;
    }
  }

  if (converged()) return done;
  for (const precision of ['half', 'double'] as const)
    if (iterate(await openIteration(operator, solution, x, precision))) return done;
  throw fail('stalled in double precision', `${reached()}; raise solver.tolerance`);
}
