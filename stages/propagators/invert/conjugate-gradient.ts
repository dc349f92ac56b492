/**
 * Preconditioned conjugate gradients on the normal equations, with reliable updates (Sleijpen and van der Vorst; Clark
 * et al., arXiv:0911.3191): the iteration runs in 16 bits, and now and then takes its gradient from the true residual,
 * found in double precision, while the search direction is kept.
 */
import { Failure } from '../../../schemas/errors.js';
import { power } from '../../support/powers.js';
import { EVEN } from './checkerboard.js';
import { openDoubleIteration, type Iteration } from './iteration.js';
import type { Operator } from './operator.js';
import type { Solution } from './solution.js';

export interface Goal {
  /** For |b − D ψ| / |b|, over the whole 5D system. */
  tolerance: number;
  maxIterations: number;
  /** For an approximate solve: it ends after this many iterations, wherever it has got to. */
  stopAfter?: number;
  progress?(fraction: number): void;
}

export interface Convergence {
  iterations: number;
  residual: number;
  /** How many of the iterations had to be in double precision. */
  doubleIterations: number;
}

export interface Deflation {
  /** Hears of each true residual. It may improve the solution and say so, which restarts the search. */
  improve(soFar: Convergence): boolean;
  /** The iterations from such a residual after which it wants the next. */
  patience(residual: number): number;
}

/** The gradient is replaced when it has fallen by this factor, or after this many iterations. */
const UPDATE_FALL = 0.03;
const UPDATE_INTERVAL = 200;

/**
 * An update is far cheaper if it is foreseen, and takes the place of half an iteration. So one is planned at this fall.
 * A gradient that drops past both at once, as among a few very low modes, cannot wait a step for that.
 */
const PLANNED_FALL = 0.04;

/**
 * In exact arithmetic each step lowers e† L e, the weighted residual, by α r† W r. An update that finds a fall outside
 * these multiples of that is a setback: the direction no longer suits the gradient, and would jam the search, so it
 * starts anew. After so many setbacks, a precision has stalled.
 */
const SETBACKS = { half: { below: 0.8, above: 1.2, most: 3 }, double: { below: 0.5, above: Infinity, most: 10 } };

/** `first` is the solution's iteration in 16 bits, which others may share. */
export async function conjugateGradient(
  operator: Operator,
  solution: Solution,
  first: Iteration,
  goal: Goal,
  deflate?: Deflation,
): Promise<Convergence> {
  const { tolerance, maxIterations, stopAfter = Infinity } = goal;
  const done = { iterations: 0, residual: 0, doubleIterations: 0 };
  const relative = (norm: number) => Math.sqrt(norm / solution.sourceNorm);
  const fail = (why: string, advice: string) =>
    new Failure(`the solve ${why} after ${done.iterations} iterations, ${advice}`);
  const reached = () => `at a residual of ${done.residual.toExponential(2)} for a tolerance of ${tolerance}`;

  /** Of e† L e, from one check to the next. */
  let fall = 0;
  let lastWeighted = 0;

  /** Finds the true residual, and says whether it is small enough. */
  function converged(): boolean {
    const { plain: odd, weighted } = solution.complete();
    fall = lastWeighted - weighted;
    lastWeighted = weighted;
    done.residual = relative(odd);
    if (!Number.isFinite(odd)) throw fail('met NaN or infinity', 'so check the gauge field, the source and the action');
    if (done.residual > tolerance) return false;
    done.residual = relative(odd + solution.residualNorms(EVEN).plain);
    if (done.residual <= tolerance) return true;
    solution.complete();
    return false;
  }

  /** Iterates from the solution as it stands, until it converges (true) or stalls (false). */
  async function iterate(cg: Iteration): Promise<boolean> {
    if (solution.sourceNorm === 0 || converged()) return true;
    if (deflate?.improve(done) && converged()) return true;
    let gradient = await (cg.descendAfresh ?? cg.refresh)();
    let last = { gradient, residual: done.residual, iterations: done.iterations };
    let peak = gradient;
    let promised = 0;
    let setbacks = 0;
    let beta = 0;

    /** The residual is not iterated; between updates it is taken to fall with the gradient. */
    const residualAt = (norm: number) => last.residual * Math.sqrt(norm / last.gradient);
    const isDue = (norm: number, residual: number, fall: number) =>
      done.iterations >= stopAfter ||
      !(residual > 0.95 * tolerance && norm > fall * fall * peak) ||
      done.iterations >= last.iterations + Math.min(UPDATE_INTERVAL, deflate?.patience(last.residual) ?? Infinity);

    for (;;) {
      const alpha = gradient / (await cg.search(beta));
      const broken = !(alpha > 0 && alpha < 1e30);
      const before = residualAt(gradient);
      const pace = done.iterations > 0 ? Math.min(1, power(before, 1 / done.iterations)) : 1;
      done.iterations++;
      if (cg.precision === 'double') done.doubleIterations++;
      promised += alpha * gradient;
      goal.progress?.(Math.min(1, Math.max(0, Math.log(before) / Math.log(tolerance) || 0)));

      const planned = !broken && isDue(gradient, pace * before, PLANNED_FALL) ? cg.descendAfresh : undefined;
      let next = gradient;
      let due = true;
      if (!planned) {
        next = await cg.descend(broken ? 0 : alpha);
        if (broken) next = NaN;
        peak = Math.max(peak, next);
        due = isDue(next, residualAt(next), UPDATE_FALL);
        if (!due && done.iterations < maxIterations) {
          beta = next / gradient;
          gradient = next;
          continue;
        }
      }

      cg.collect(planned && alpha);
      // Only a check that was due may end the solve, or the solution would depend on the limit.
      if ((converged() && due) || done.iterations >= stopAfter) return true;
      if (done.iterations >= maxIterations)
        throw fail('had not converged', `${reached()}; raise solver.maxIterations, or check the mass and m5`);
      const { below, above, most } = SETBACKS[cg.precision];
      const sound = fall > below * promised && fall < above * promised && next > 0;
      if (!sound && ++setbacks >= most) return false;

      const deflated = deflate?.improve(done);
      if (deflated && converged()) return true;
      const goesOn = sound && !deflated;

      // In double precision the iterated gradient is as good as the true one, until a setback.
      if (cg.precision === 'half' || !goesOn) next = await (planned ?? cg.refresh)();
      beta = goesOn ? next / gradient : 0;
      promised = 0;
      peak = gradient = next;
      last = { gradient, residual: done.residual, iterations: done.iterations };
    }
  }

  if (await iterate(first).finally(first.leave)) return done;
  if (await iterate(await openDoubleIteration(operator, solution))) return done;
  throw fail('stalled in double precision', `${reached()}; raise solver.tolerance`);
}
