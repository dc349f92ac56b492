/**
 * Deflation of a solve. With the gradient r = M† L (b − M y), the step y ← y + U (U† M† L M U)⁻¹ U† r is the best that
 * the span of U allows. It leaves next to no error in the low modes, so that CG goes on as if they were not there.
 */
import { Failure } from '../../../schemas/errors.js';
import type { LowModes } from '../../support/data/low-modes.js';
import { cholesky, solve } from '../../support/statistics/cholesky.js';
import { ODD } from '../invert/checkerboard.js';
import { COMPONENTS } from '../invert/kernels/storage.js';
import type { Operator } from '../invert/operator.js';
import type { Solution } from '../invert/solution.js';
import { openBasis } from './basis.js';
import { gradientKernels } from './kernels/filter.js';
import { layoutOf } from './layout.js';

/** All the solves of a job share one. */
const factors = new WeakMap<Float64Array, Float64Array[] | undefined>();

/** The Cholesky factor of a Hermitian matrix, as a real one that acts on pairs. Undefined unless it is positive. */
export function factorOf(matrix: Float64Array): Float64Array[] | undefined {
  if (factors.has(matrix)) return factors.get(matrix);
  const length = 2 * Math.sqrt(matrix.length / 2);
  const rows = Array.from({ length }, (_, n) => {
    const row = matrix.subarray(length * (n >> 1), length * ((n >> 1) + 1));
    return row.map((part, m) => (n % 2 ? row[m ^ 1] : m % 2 ? -part : part));
  });
  return factors.set(matrix, cholesky(rows)).get(matrix);
}

/** Gives the step, for a solution whose true residual has just been found. That must then be found again. */
export async function openCorrection(operator: Operator, modes: LowModes): Promise<(solution: Solution) => void> {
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
