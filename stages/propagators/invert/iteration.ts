/**
 * The vectors of conjugate gradients on M† L M, in one precision, and the steps of an iteration. Several right-hand sides
 * may share the sweeps. Each has lanes and numbers of its own, so its bits are those that it would have alone.
 */
import type { Memory } from '../../support/kernels/memory.js';
import { EVEN, ODD } from './checkerboard.js';
import { sidesHolding } from './cost.js';
import { HALF_COLUMNS } from './kernels/half-storage.js';
import { sideKernels } from './kernels/sides.js';
import type { Precision } from './kernels/site-algebra.js';
import { COMPONENTS } from './kernels/storage.js';
import { iterationKernels } from './kernels/sweeps.js';
import { Lockstep } from './lockstep.js';
import type { Operator } from './operator.js';
import type { Solution } from './solution.js';

/** `search` and `descend` must be called in turn, until `leave`. */
export interface Iteration {
  precision: Precision;
  /** Adds the steps so far to the solution. */
  collect(): void;
  /** Takes the gradient r = M† L (b − M y) from the solution's last true residual, and gives r† W r. */
  refresh(): number;
  /** p ← W r + β p and u ← L M p; gives (M p)† u. */
  search(beta: number): Promise<number>;
  /** x ← x + α p and r ← r − α M† u; gives r† W r. */
  descend(alpha: number): Promise<number>;
  leave(): void;
}

const ROWS_IN_BLOCK = 2048;

/** The sweeps on fields of this operator, for `count` callers. The steps add up in `x`. */
async function openSweeps(operator: Operator, precision: Precision, x: Memory, count: number) {
  const { device, shape } = operator;
  const kernels = await device.load(iterationKernels(shape, precision));
  const [r, p, u, out] = [0, 1, 2, 3].map(() => operator.field(precision));
  const pB = shape.mobius ? operator.field(precision) : p;
  const lockstep = new Lockstep(count);
  /** α or β, whichever is next; zero for a side that is empty or has left. */
  const numbers = Array<number>(shape.sides).fill(0);
  const lanes = device.allocate(4 * shape.width);

  function run(name: keyof typeof kernels, parity: 0 | 1, input: Memory): void {
    for (let lane = 0; lane < shape.width; lane++) lanes.f32[lane] = numbers[lane % shape.sides];
    const number = shape.sides > 1 ? lanes : numbers[0];
    operator.apply(kernels[name], precision, parity, { r, p, pB, u, out, x, in: input, alpha: number, beta: number });
  }
  function search(): void {
    run('turn', ODD, r);
    run('toEven', EVEN, pB);
    run('toOdd', ODD, out);
  }
  function descend(): void {
    run('backToEven', EVEN, u);
    run('backToOdd', ODD, out);
  }
  function stepsOf(side: number) {
    const shared = (step: () => void) => (number: number) => {
      numbers[side] = number;
      return lockstep.share(step, () => operator.sum(precision, 0, side));
    };
    const leave = () => ((numbers[side] = 0), lockstep.leave());
    return { precision, search: shared(search), descend: shared(descend), leave };
  }
  return { r, stepsOf };
}

/** One iteration in 16 bits for each solution. Its steps add up in single precision. */
export async function openIterations(operator: Operator, solutions: Solution[]): Promise<Iteration[]> {
  const all = operator.withSides(sidesHolding(solutions.length));
  const x = all.field('single');
  const { r, stepsOf } = await openSweeps(all, 'half', x, solutions.length);
  if (all === operator) {
    const [solution] = solutions;
    return [{ ...stepsOf(0), collect: () => solution.collect(x), refresh: () => solution.gradient(r, 'half') }];
  }
  const { put, take } = await operator.device.load(sideKernels(operator.shape, all.shape));
  const [ownX, ownR] = [operator.field('single'), operator.field('half')];
  const { sites } = operator.board;
  return solutions.map((solution, side) => ({
    ...stepsOf(side),
    collect() {
      take({ own: ownX, shared: x, lane: 4 * side }, 2 * COMPONENTS * sites, ROWS_IN_BLOCK);
      solution.collect(ownX);
    },
    refresh() {
      const gradient = solution.gradient(ownR, 'half');
      put({ own: ownR, shared: r, lane: 4 * side }, HALF_COLUMNS * sites, ROWS_IN_BLOCK);
      return gradient;
    },
  }));
}

/** For a solve that has stalled in 16 bits. It goes on alone, and its steps go straight to the solution. */
export async function openDoubleIteration(operator: Operator, solution: Solution): Promise<Iteration> {
  const { r, stepsOf } = await openSweeps(operator, 'double', solution.halves[ODD].y, 1);
  const nothing = operator.field('single');
  return { ...stepsOf(0), collect: () => solution.collect(nothing), refresh: () => solution.gradient(r, 'double') };
}
