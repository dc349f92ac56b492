/**
 * Deflation of a solve. With the low modes U and the gradient r = M† L (b − M y), the projection y ← y + U (U† M† L M
 * U)⁻¹ U† r is the best step within the span of U. It leaves almost no error in the low modes, so CG goes on as if they
 * were not there. Rounding slowly brings that error back, so the projection is repeated.
 */
import { Failure } from '../../../schemas/errors.js';
import type { LowModes } from '../../support/data/low-modes.js';
import { cholesky, solve } from '../../support/statistics/cholesky.js';
import { ODD } from '../invert/checkerboard.js';
import type { Convergence, Deflation } from '../invert/conjugate-gradient.js';
import { COMPONENTS } from '../invert/kernels/storage.js';
import type { Operator } from '../invert/operator.js';
import type { Solution } from '../invert/solution.js';
import { openBasis } from './basis.js';
import { gradientKernels } from './kernels/filter.js';
import { layoutOf } from './layout.js';

/** The low modes slow CG again once the residual has fallen by about 1e-4. This fall takes three reliable updates. */
const FALL_BETWEEN_PROJECTIONS = 3e-4;

/** Within this factor of the tolerance, such a fall is no reason to project: the solve is about to end. */
const NEARLY_CONVERGED = 10;

/** The low modes may return sooner. The sign is that CG is this many times slower than the other modes explain. */
const SLOWDOWN = 1.3;

/** The most e-folds (factors of e) by which the residual falls between reliable updates. */
const MOST_E_FOLDS = 3.5;

/** Cached, since many solves use the same low modes. */
const choleskyFactors = new WeakMap<Float64Array, Float64Array[] | undefined>();

/** The Cholesky factor of a Hermitian matrix, as a real matrix on pairs (re, im). Undefined if it is not positive. */
export function factorOf(matrix: Float64Array): Float64Array[] | undefined {
  if (choleskyFactors.has(matrix)) return choleskyFactors.get(matrix);
  const length = 2 * Math.sqrt(matrix.length / 2);
  // Each element x + i y becomes the block [[x, −y], [y, x]].
  const rows = Array.from({ length }, (_, n) => {
    const row = matrix.subarray(length * (n >> 1), length * ((n >> 1) + 1));
    return n % 2 ? row.map((_, m) => row[m ^ 1]) : row.map((part, m) => (m % 2 ? -part : part));
  });
  choleskyFactors.set(matrix, cholesky(rows));
  return choleskyFactors.get(matrix);
}

/** Returns the projection. It needs the solution's true residual to be up to date, and overwrites that residual. */
async function openProjection(operator: Operator, modes: LowModes): Promise<(solution: Solution) => void> {
  const { device, shape } = operator;
  const { lattice, ls, count } = modes;
  const factor = factorOf(modes.projected);
  const layout = layoutOf(lattice, ls);
  if (!factor || ls !== shape.ls || layout.tiles * layout.columns !== COMPONENTS * operator.board.sites)
    throw new Failure('the low modes are not those of this operator');
  const parts = modes.parts.map(({ tiles, words }) => ({ tiles, memory: device.engine.share(words) }));
  const basis = await openBasis(operator, layout, count, parts);
  const { narrow } = await device.load(gradientKernels(shape));
  const w = operator.field('single');
  return (solution) => {
    const r = solution.residual;
    solution.gradient(r);
    operator.apply(narrow, 'double', ODD, { r, w });
    basis.combine(w, 0, 0, solve(factor, basis.products(w, 0, count)));
    solution.collect(w);
  };
}

/** Returns a function that makes the `Deflation` of each solve on this operator, which decides when to project. */
export async function openDeflation(operator: Operator, modes: LowModes) {
  const project = await openProjection(operator, modes);
  return (solution: Solution, tolerance: number): Deflation => {
    let iterationsPerEFold = (SLOWDOWN * 0.5) / Math.sqrt(modes.reach);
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
