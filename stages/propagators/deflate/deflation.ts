/** When a solve projects on the low modes. Rounding brings them back into its error, so once is not always enough. */
import type { LowModes } from '../../support/data/low-modes.js';
import type { Convergence, Deflation } from '../invert/conjugate-gradient.js';
import type { Operator } from '../invert/operator.js';
import type { Solution } from '../invert/solution.js';
import { openCorrection } from './correction.js';

/** They begin to tell once the residual has fallen by about 1e-4. This is passed by the third reliable update. */
const FALL = 3e-4;

/** Or sooner, which shows in a pace that is this much slower than that of CG on the other modes. */
const SLOWER = 1.3;

/** A projection and a restart do not pay within this factor of the tolerance. */
const NEARLY_THERE = 10;

/** Gives a `Deflation` for each solve on the operator. */
export async function openDeflation(operator: Operator, modes: LowModes) {
  const correct = await openCorrection(operator, modes);
  const iterationsPerFold = 0.5 / Math.sqrt(modes.reach);
  return (solution: Solution, tolerance: number): Deflation => {
    let projectedAt = Infinity;
    let last: Pick<Convergence, 'iterations' | 'residual'> | undefined;
    return ({ iterations, residual }) => {
      const isSlow =
        last && iterations - last.iterations > SLOWER * iterationsPerFold * Math.log(last.residual / residual);
      const isDue = !last || ((isSlow || residual < FALL * projectedAt) && residual > NEARLY_THERE * tolerance);
      last = { iterations, residual };
      if (!isDue) return false;
      projectedAt = residual;
      correct(solution);
      return true;
    };
  };
}
