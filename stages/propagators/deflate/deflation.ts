/**
 * Deflation of a solve. With the low modes U and the gradient r = M† L (b − M y), the projection y ← y + U (U† M† L M
 * U)⁻¹ U† r is the best step within the span of U. It leaves almost no error in the low modes, so CG goes on as if they
 * were not there. Rounding slowly brings that error back, so the projection is repeated.
 *
 * With the low modes of another mass, M† in both places is the operator of that mass: see coarse.ts.
 */
import { Failure } from '../../../schemas/errors.js';
import type { CoarseInverse } from '../../support/data/coarse-inverse.js';
import type { LowModes } from '../../support/data/low-modes.js';
import { solve } from '../../support/statistics/cholesky.js';
import { ODD } from '../invert/checkerboard.js';
import type { Convergence, Deflation } from '../invert/conjugate-gradient.js';
import type { Operator } from '../invert/operator.js';
import type { Solution } from '../invert/solution.js';
import { openStoredBasis } from './basis.js';
import { complexProduct, factorOf } from './complex-matrix.js';
import { gradientKernels } from './kernels/filter.js';

/** The low modes slow CG again once the residual has fallen by about 1e-4. This fall takes three reliable updates. */
const FALL_BETWEEN_PROJECTIONS = 3e-4;

/** Within this factor of the tolerance, such a fall is no reason to project: the solve is about to end. */
const NEARLY_CONVERGED = 10;

/** The low modes may return sooner. The sign is that CG is this many times slower than the other modes explain. */
const SLOWDOWN = 1.3;

/** The most e-folds (factors of e) by which the residual falls between reliable updates. */
const MOST_E_FOLDS = 3.5;

/** The low modes of a solve. `coarse` is given if they are those of another mass. */
export interface Deflating {
  modes: LowModes;
  coarse?: CoarseInverse;
}

/** Gives the function that turns U† r into the coefficients of the step. */
function coarseSolver({ modes, coarse }: Deflating): (overlaps: Float64Array) => Float64Array {
  if (coarse) return (overlaps) => complexProduct(coarse.inverse, overlaps);
  const factor = factorOf(modes.projected);
  if (!factor) throw new Failure('the low modes are not those of this operator');
  return (overlaps) => solve(factor, overlaps);
}

/** Returns the projection. It needs the solution's true residual to be up to date, and overwrites that residual. */
async function openProjection(operator: Operator, deflating: Deflating): Promise<(solution: Solution) => void> {
  const { modes, coarse } = deflating;
  const solveCoarse = coarseSolver(deflating);
  const left = coarse ? operator.forMass(coarse.modesMass) : operator;
  const basis = await openStoredBasis(operator, modes);
  const { narrow } = await operator.device.load(gradientKernels(operator.shape));
  const w = operator.field('single');
  return (solution) => {
    const r = solution.residual;
    solution.gradient(r, left);
    operator.apply(narrow, 'double', ODD, { r, w });
    basis.combine(w, 0, 0, solveCoarse(basis.products(w, 0, modes.count)));
    solution.collect(w);
  };
}

/** Returns a function that makes the `Deflation` of each solve on this operator, which decides when to project. */
export async function openDeflation(operator: Operator, deflating: Deflating) {
  const project = await openProjection(operator, deflating);
  return (solution: Solution, tolerance: number): Deflation => {
    let iterationsPerEFold = (SLOWDOWN * 0.5) / Math.sqrt(deflating.modes.reach);
    let residualAtProjection = Infinity;
    let wasSlow = false;
    let last: Pick<Convergence, 'iterations' | 'residual'> | undefined;
    return {
      longestInterval: (residual) => iterationsPerEFold * (1 + Math.min(MOST_E_FOLDS, Math.log(residual / tolerance))),
      projectIfDue({ iterations, residual }) {
        const isSlow =
          last !== undefined &&
          iterations - last.iterations > iterationsPerEFold * (0.5 + Math.log(last.residual / residual));
        // If CG is still slow after a projection, the cause is a mode that U lacks, and more restarts only do harm.
        if (isSlow && wasSlow) iterationsPerEFold *= 2;
        const hasFallenFar = residual < FALL_BETWEEN_PROJECTIONS * residualAtProjection;
        const isDue = !last || isSlow || (hasFallenFar && residual > NEARLY_CONVERGED * tolerance);
        last = { iterations, residual };
        wasSlow = isSlow;
        if (!isDue) return false;
        residualAtProjection = residual;
        project(solution);
        return true;
      },
    };
  };
}
