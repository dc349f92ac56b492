/**
 * The vectors of conjugate gradients on M† L M, in one precision, and the steps of an iteration. Several right-hand sides
 * may share the sweeps. Each has lanes and numbers of its own, so its bits are those that it would have alone.
 */
import { mapValues } from '../../../schemas/collections.js';
import type { Memory } from '../../support/kernels/memory.js';
import { EVEN, ODD, type Parity } from './checkerboard.js';
import { sidesHolding } from './cost.js';
import { HALF_COLUMNS } from './kernels/half-storage.js';
import { sideKernels } from './kernels/sides.js';
import type { Precision } from './kernels/shape.js';
import { COMPONENTS } from './kernels/storage.js';
import { advancesLate, iterationKernels } from './kernels/sweeps.js';
import { Lockstep } from './lockstep.js';
import type { Operator } from './operator.js';
import type { Solution } from './solution.js';

/** Each `search` must be followed by a `descend` or a `descendAfresh`, until `leave`. */
export interface Iteration {
  precision: Precision;
  /** p ← W r + β p and u ← L M p; gives (M p)† u. */
  search(beta: number): Promise<number>;
  /** x ← x + α p and r ← r − α M† u; gives r† W r. */
  descend(alpha: number): Promise<number>;
  /** Adds the steps so far to the solution, and α p where `descend` has not. */
  collect(alpha?: number): void;
  /** Takes the gradient r = M† L (b − M y) from the solution's last true residual, and gives r† W r. */
  refresh(): number;
  /** The same in 16 bits, by the very sweeps of a `descend`, and so at no cost. It may also come before the first search. */
  descendAfresh?(): Promise<number>;
  leave(): void;
}

type Writer = (field: Memory) => void;

const ROWS_IN_BLOCK = 2048;

/** The numbers that the kernels take from each side. These are for one that is empty or has left. */
const IDLE = { beta: 0, step: 0, keep: 0, alpha: 0 };
type Numbers = typeof IDLE;

/** The sweeps on fields of this operator, for `count` callers. The steps add up in `x`. */
async function openSweeps(operator: Operator, precision: Precision, x: Memory, count: number) {
  const { device, shape } = operator;
  const kernels = await device.load(iterationKernels(shape, precision));
  const [r, p, u, out] = [0, 1, 2, 3].map(() => operator.field(precision));
  const pB = shape.mobius ? operator.field(precision) : p;
  const lockstep = new Lockstep(count);
  const asked = Array<Numbers>(shape.sides).fill(IDLE);
  const vectors = mapValues(IDLE, () => device.allocate(4 * shape.width));

  /** Several sides give their numbers lane by lane. */
  const inLanes = (numbers: Numbers[]) =>
    mapValues(vectors, (vector, key) => {
      for (let lane = 0; lane < shape.width; lane++)
        vector.f32[lane] = numbers[lane % shape.sides][key as keyof Numbers];
      return vector;
    });

  function run(numbers: Numbers[], ...sweeps: [name: keyof typeof kernels, Parity, input: Memory][]): void {
    const values = { r, p, pB, u, out, x, ...(shape.sides > 1 ? inLanes(numbers) : numbers[0]) };
    for (const [name, parity, input] of sweeps)
      operator.apply(kernels[name], precision, parity, { ...values, in: input });
  }
  const search = () => run(asked, ['turn', ODD, r], ['toEven', EVEN, pB], ['toOdd', ODD, out]);
  const descend = () => run(asked, ['backToEven', EVEN, u], ['backToOdd', ODD, out]);

  function stepsOf(side: number) {
    function share(step: () => void, numbers: Partial<Numbers>) {
      asked[side] = { ...IDLE, ...numbers };
      return lockstep.share(step, () => operator.sum(precision, 0, side));
    }
    /** The step along p that x has yet to take. */
    let owed = 0;
    function settle(): number {
      const step = owed;
      owed = 0;
      return step;
    }
    return {
      precision,
      search: (beta: number) => share(search, { beta, step: settle() }),
      descend(alpha: number) {
        if (advancesLate(shape)) owed = alpha;
        return share(descend, { step: alpha, keep: 1, alpha });
      },
      /** r ← M† u, in the sweeps in which the others descend. */
      gradient: () => share(descend, { alpha: -1 }),
      /** Brings x up to date, with α p where there was no `descend`. It leaves the others as they are. */
      advance(alpha?: number) {
        const step = alpha ?? settle();
        if (step) run(asked.map(() => IDLE).with(side, { ...IDLE, step }), ['advance', ODD, p]);
      },
      leave: () => ((asked[side] = IDLE), lockstep.leave()),
    };
  }
  return { r, u, stepsOf };
}

/** Between the fields of a solution, and its lanes of those that all sides share. */
async function openLanes(one: Operator, all: Operator) {
  if (all === one)
    return { take: (shared: Memory) => shared, fill: (shared: Memory, _: number, write: Writer) => write(shared) };
  const { put, take } = await one.device.load(sideKernels(one.shape, all.shape));
  const single = one.field('single');
  const half = one.field('half');
  const { sites } = one.board;
  return {
    /** Of a field in single precision. It leaves zeros. */
    take(shared: Memory, side: number): Memory {
      take({ own: single, shared, lane: 4 * side }, 2 * COMPONENTS * sites, ROWS_IN_BLOCK);
      return single;
    },
    /** Of a field in 16 bits. */
    fill(shared: Memory, side: number, write: Writer): void {
      write(half);
      put({ own: half, shared, lane: 4 * side }, HALF_COLUMNS * sites, ROWS_IN_BLOCK);
    },
  };
}

/** One iteration in 16 bits for each solution. Its steps add up in single precision. */
export async function openIterations(operator: Operator, solutions: Solution[]): Promise<Iteration[]> {
  const all = operator.withSides(sidesHolding(solutions.length));
  const x = all.field('single');
  const { r, u, stepsOf } = await openSweeps(all, 'half', x, solutions.length);
  const lanes = await openLanes(operator, all);
  return solutions.map((solution, side) => {
    const { advance, gradient, ...steps } = stepsOf(side);
    const narrowInto = (shared: Memory) => lanes.fill(shared, side, (field) => solution.narrowResidual(field));
    return {
      ...steps,
      collect(alpha) {
        advance(alpha);
        solution.collect(lanes.take(x, side));
      },
      refresh() {
        const norm = solution.gradient(solution.residual);
        narrowInto(r);
        return norm;
      },
      descendAfresh() {
        narrowInto(u);
        return gradient();
      },
    };
  });
}

/** For a solve that has stalled in 16 bits. It goes on alone, and its steps go straight to the solution. */
export async function openDoubleIteration(operator: Operator, solution: Solution): Promise<Iteration> {
  const { r, stepsOf } = await openSweeps(operator, 'double', solution.halves[ODD].y, 1);
  const nothing = operator.field('single');
  const steps = stepsOf(0);
  return { ...steps, collect: () => (steps.advance(), solution.collect(nothing)), refresh: () => solution.gradient(r) };
}
