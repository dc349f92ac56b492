/**
 * Preconditioned conjugate gradients on the normal equations, with reliable updates (Sleijpen and van der Vorst; Clark
 * et al., arXiv:0911.3191). The iteration runs in 16 bits. A reliable update computes the true residual in double
 * precision and replaces the gradient from it, but keeps the search direction. For M, W and L, see iteration.ts.
 */
import { Failure } from '../../../schemas/errors.js';
import { power } from '../../support/powers.js';
import { EVEN } from './checkerboard.js';
import { openDoubleIteration, type Iteration } from './iteration.js';
import type { Operator } from './operator.js';
import type { Solution } from './solution.js';

export interface Goal {
  /** The bound on |b − D ψ| / |b|, over the whole 5D system. */
  tolerance: number;
  maxIterations: number;
  /** An approximate solve ends after this many iterations, even if it has not converged. */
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
  /** Called after each true residual. Returns true if it corrected the solution by the low modes: CG then restarts. */
  projectIfDue(soFar: Convergence): boolean;
  /** The most iterations that may pass, from this residual, before `projectIfDue` is called again. */
  longestInterval(residual: number): number;
}

/** A reliable update is due when the gradient has fallen by this factor, or after this many iterations. */
const UPDATE_FALL = 0.03;
const UPDATE_INTERVAL = 200;

/**
 * An update is far cheaper if it is foreseen, since it then replaces the second half of an iteration. So the next
 * iteration makes one once the gradient has fallen by this factor. If it drops past both at once, the update cannot wait.
 */
const FORESEEN_FALL = 0.04;

/**
 * In exact arithmetic, each iteration lowers the weighted residual e† L e by α r† W r. If an update finds a decrease that
 * is not between `least` and `most` times the predicted one, rounding has spoilt the search direction, and CG restarts.
 * After `restarts` of those, it has stalled in that precision.
 */
const RESTART_RULES = {
  half: { least: 0.8, most: 1.2, restarts: 3 },
  double: { least: 0.5, most: Infinity, restarts: 10 },
};

/** Improves `solution` in place: by `half`, its iteration in 16 bits, and then in double precision if that stalls. */
export async function conjugateGradient(
  operator: Operator,
  solution: Solution,
  half: Iteration,
  goal: Goal,
  deflation?: Deflation,
): Promise<Convergence> {
  const { tolerance, maxIterations, stopAfter = Infinity } = goal;
  const soFar = { iterations: 0, residual: 0, doubleIterations: 0 };
  const relative = (norm: number) => Math.sqrt(norm / solution.sourceNorm);
  const failure = (what: string, advice: string) =>
    new Failure(`the solve ${what} after ${soFar.iterations} iterations, ${advice}`);
  const reached = () => `at a residual of ${soFar.residual.toExponential(2)} for a tolerance of ${tolerance}`;

  /** e† L e at the last true residual, and its decrease since the one before. */
  let weightedNorm = 0;
  let decrease = 0;

  /** Computes the true residual, and returns whether it meets the tolerance. */
  function checkResidual(): boolean {
    const odd = solution.complete();
    decrease = weightedNorm - odd.weighted;
    weightedNorm = odd.weighted;
    soFar.residual = relative(odd.plain);
    if (!Number.isFinite(odd.plain))
      throw failure('met NaN or infinity', 'so check the gauge configuration, the source and the action');
    if (soFar.residual > tolerance) return false;
    soFar.residual = relative(odd.plain + solution.residualNorms(EVEN).plain);
    if (soFar.residual <= tolerance) return true;
    solution.complete(); // The even residual has overwritten the odd one, which the next gradient needs.
    return false;
  }

  /** Iterates from the current solution. Returns true when the solve has ended, and false if it has stalled. */
  async function iterate(cg: Iteration): Promise<boolean> {
    if (solution.sourceNorm === 0 || checkResidual()) return true;
    if (deflation?.projectIfDue(soFar) && checkResidual()) return true;
    const rules = RESTART_RULES[cg.precision];
    /** The squared norm r† W r of the gradient. `peak` is its largest value since the last update. */
    let gradient = await cg.refreshAsDescent();
    let peak = gradient;
    let lastUpdate = { gradient, ...soFar };
    let predictedDecrease = 0;
    let restarts = 0;
    let beta = 0;

    /** CG on the normal equations does not track the residual. Between updates, assume that it follows the gradient. */
    const estimateResidual = (norm: number) => lastUpdate.residual * Math.sqrt(norm / lastUpdate.gradient);

    /** `norm` is the gradient's. If it or the residual is NaN, an update is due. */
    function isUpdateDue(norm: number, residual: number, fall: number): boolean {
      const interval = Math.min(UPDATE_INTERVAL, deflation?.longestInterval(lastUpdate.residual) ?? Infinity);
      const hasTimeLeft = soFar.iterations < Math.min(stopAfter, lastUpdate.iterations + interval);
      return !(hasTimeLeft && residual > 0.95 * tolerance && norm > fall * fall * peak);
    }

    for (;;) {
      // The first half of an iteration: a new search direction, and the step α along it.
      const alpha = gradient / (await cg.search(beta));
      const isStepValid = alpha > 0 && alpha < 1e30;
      const residual = estimateResidual(gradient);
      const fallPerIteration = soFar.iterations > 0 ? Math.min(1, power(residual, 1 / soFar.iterations)) : 1;
      soFar.iterations++;
      if (cg.precision === 'double') soFar.doubleIterations++;
      predictedDecrease += alpha * gradient;
      goal.progress?.(Math.min(1, Math.max(0, Math.log(residual) / Math.log(tolerance) || 0)));

      // The second half takes the step and finds the next gradient, unless a foreseen update is about to do both.
      const canForesee = cg.precision === 'half' && isStepValid;
      const isForeseen = canForesee && isUpdateDue(gradient, fallPerIteration * residual, FORESEEN_FALL);
      let nextGradient = gradient;
      let isDue = isForeseen;
      if (!isForeseen) {
        nextGradient = await cg.descend(isStepValid ? alpha : 0);
        if (!isStepValid) nextGradient = NaN;
        peak = Math.max(peak, nextGradient);
        isDue = isUpdateDue(nextGradient, estimateResidual(nextGradient), UPDATE_FALL);
      }
      if (!isDue && soFar.iterations < maxIterations) {
        beta = nextGradient / gradient;
        gradient = nextGradient;
        continue;
      }

      // A reliable update. Only one that was due may end the solve, or the solution would depend on maxIterations.
      cg.collect(isForeseen ? alpha : undefined);
      const hasConverged = checkResidual();
      if ((hasConverged && isDue) || soFar.iterations >= stopAfter) return true;
      if (soFar.iterations >= maxIterations)
        throw failure('had not converged', `${reached()}; raise solver.maxIterations, or check the mass and m5`);
      const isAsPredicted = decrease > rules.least * predictedDecrease && decrease < rules.most * predictedDecrease;
      const isDirectionSound = isAsPredicted && nextGradient > 0;
      if (!isDirectionSound) restarts++;
      if (restarts >= rules.restarts) return false;

      const hasProjected = deflation?.projectIfDue(soFar);
      if (hasProjected && checkResidual()) return true;
      const mustRestart = !isDirectionSound || hasProjected;

      // In double precision, the iterated gradient is as good as the true one unless CG restarts.
      if (isForeseen) nextGradient = await cg.refreshAsDescent();
      else if (cg.precision === 'half' || mustRestart) nextGradient = cg.refresh();
      beta = mustRestart ? 0 : nextGradient / gradient;
      gradient = nextGradient;
      peak = gradient;
      predictedDecrease = 0;
      lastUpdate = { gradient, ...soFar };
    }
  }

  if (await iterate(half).finally(half.leave)) return soFar;
  if (await iterate(await openDoubleIteration(operator, solution))) return soFar;
  throw failure('stalled in double precision', `${reached()}; raise solver.tolerance`);
}
