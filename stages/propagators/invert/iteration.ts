/** The vectors of conjugate gradients on M† L M, in one precision, and the steps of an iteration. */
import type { Memory } from '../../support/kernels/memory.js';
import { EVEN, ODD } from './checkerboard.js';
import type { Precision } from './kernels/site-algebra.js';
import { iterationKernels } from './kernels/sweeps.js';
import type { Operator } from './operator.js';
import type { Solution } from './solution.js';

export interface Iteration {
  precision: Precision;
  /** The gradient M† L (b − M y). */
  r: Memory;
  /** Finds u = L M p, and gives (M p)† u. */
  applyM(): number;
  /** r ← r − α M† u; gives r† W r. */
  descend(alpha: number): number;
  /** x ← x + α p */
  step(alpha: number): void;
  /** x ← x + α p, then p ← W r + β p */
  stepAndTurn(alpha: number, beta: number): void;
}

/** In 16 bits the steps add up in `x`, which is single precision. In double they go straight to the solution. */
export async function openIteration(operator: Operator, solution: Solution, x: Memory, precision: Precision) {
  const kernels = await operator.device.load(iterationKernels(operator.shape, precision));
  const field = () => operator.field(precision);
  const [r, p] = [field(), field()];
  const [t, u] = precision === 'half' ? [field(), field()] : [solution.halves[EVEN].y, solution.residual];
  const pB = operator.shape.mobius ? field() : p;
  const vectors = { r, p, pB, u, out: t, x: precision === 'half' ? x : solution.halves[ODD].y };
  const run = (name: keyof typeof kernels, parity: 0 | 1, values: Record<string, number | Memory>) =>
    operator.apply(kernels[name], precision, parity, { ...vectors, ...values });
  return {
    precision,
    r,
    applyM() {
      run('toEven', EVEN, { in: pB });
      run('toOdd', ODD, { in: t });
      return operator.sum(precision);
    },
    descend(alpha) {
      run('backToEven', EVEN, { in: u });
      run('backToOdd', ODD, { in: t, keep: 1, alpha });
      return operator.sum(precision);
    },
    step: (alpha) => run('step', ODD, { alpha }),
    stepAndTurn: (alpha, beta) => run('stepAndTurn', ODD, { alpha, beta }),
  } satisfies Iteration;
}
