/** When a solve projects on the low modes. Rounding brings them back into its error, so once is not always enough. */
import type { LowModes } from '../../support/data/low-modes.js';
import type { Convergence, Deflation } from '../invert/conjugate-gradient.js';
import type { Operator } from '../invert/operator.js';
import type { Solution } from '../invert/solution.js';
import { openCorrection } from './correction.js';

/** They begin to tell once the residual has fallen by about 1e-4. This is passed by the third reliable update. */
const FALL = 3e-4;

/** Within this factor of the tolerance, a solve is left to finish if it can. */
const NEARLY_THERE = 10;

/** They may tell sooner, which shows in a pace that is this much slower than that of CG on the other modes. */
const SLOWER = 1.3;

/** The factors of e between reliable updates. */
const MOST_FOLDS = 3.5;

/** Gives a `Deflation` for each solve on the operator. */
export async function openDeflation(operator: Operator, modes: LowModes) {
  const correct = await openCorrection(operator, modes);
  return (solution: Solution, tolerance: number): Deflation => {
    let iterationsPerFold = (SLOWER * 0.5) / Math.sqrt(modes.reach);
    let projectedAt = Infinity;
    let wasSlow = false;
    let last: Pick<Convergence, 'iterations' | 'residual'> | undefined;
    return {
      patience: (residual) => iterationsPerFold * (1 + Math.min(MOST_FOLDS, Math.log(residual / tolerance))),
      improve({ iterations, residual }) {
        const isSlow =
          last !== undefined &&
          iterations - last.iterations > iterationsPerFold * (0.5 + Math.log(last.residual / residual));
        // If a projection did not mend the pace, the cause is a mode that the vectors lack, and restarts only do harm.
        if (isSlow && wasSlow) iterationsPerFold *= 2;
        const isDue = !last || isSlow || (residual < FALL * projectedAt && residual > NEARLY_THERE * tolerance);
        [last, wasSlow] = [{ iterations, residual }, isSlow];
        if (!isDue) return false;
        projectedAt = residual;
        correct(solution);
        return true;
      },
    };
  };
}
