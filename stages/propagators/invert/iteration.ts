/**
 * The steps of conjugate gradients on M† L M, in one precision. M is the even-odd operator (kernels/sweeps.ts), and W and
 * L are the weights (weights.ts). p is the search direction, r the gradient, and x the sum of the steps since `collect`.
 */
import { mapValues } from '../../../schemas/collections.js';
import type { Memory } from '../../support/kernels/memory.js';
import { EVEN, ODD, type Parity } from './checkerboard.js';
import { batchSizeFor } from './cost.js';
import { Lockstep, openLaneCopies } from './kernels/batch.js';
import type { Precision } from './kernels/storage.js';
import { advancesLate, iterationKernels } from './kernels/sweeps.js';
import type { Operator } from './operator.js';
import type { Solution } from './solution.js';

/** One solve's part in a batch. To keep in step, each `search` must be followed by `descend` or `refreshAsDescent`. */
export interface Iteration {
  precision: Precision;
  /** p ← W r + β p and u ← L M p. Returns (M p)† u. */
  search(beta: number): Promise<number>;
  /** x ← x + α p and r ← r − α M† u. Returns r† W r. */
  descend(alpha: number): Promise<number>;
  /** Adds x to the solution. If `descend` was skipped, pass its α, so that the step α p is added too. */
  collect(alpha?: number): void;
  /** r ← M† L (b − M y) in double precision, from the solution's last true residual. Returns r† W r. */
  refresh(): number;
  /** Like `refresh`, but at no cost, in the sweeps of a `descend` that it replaces. It may also be the first call. */
  refreshAsDescent(): Promise<number>;
  /** Lets the rest of the batch go on without this solve. */
  leave(): void;
}

/** The coefficients that the kernels take for each right-hand side. These are for lanes that no solve is using. */
const IDLE = { beta: 0, step: 0, keep: 0, alpha: 0 };
type Coefficients = typeof IDLE;

/** Allocates the vectors of CG, for a batch of `count` solves whose steps add up in `x`. */
async function openSweeps(operator: Operator, precision: Precision, x: Memory, count: number) {
  const { device, shape } = operator;
  const kernels = await device.load(iterationKernels(shape, precision));
  const [r, p, u, out] = [0, 1, 2, 3].map(() => operator.field(precision));
  const pB = shape.mobius ? operator.field(precision) : p;
  const lockstep = new Lockstep(count);
  const requested = Array<Coefficients>(shape.batchSize).fill(IDLE);
  const vectors = mapValues(IDLE, () => device.allocate(4 * shape.width));

  /** In a batch, each coefficient is a vector that has the right value in the lanes of each right-hand side. */
  const inLanes = (coefficients: Coefficients[]) =>
    mapValues(vectors, (vector, key) => {
      for (let lane = 0; lane < shape.width; lane++)
        vector.f32[lane] = coefficients[lane % shape.batchSize][key as keyof Coefficients];
      return vector;
    });

  function run(coefficients: Coefficients[], ...sweeps: [name: keyof typeof kernels, Parity, input: Memory][]): void {
    const values = { r, p, pB, u, out, x, ...(shape.batchSize > 1 ? inLanes(coefficients) : coefficients[0]) };
    for (const [name, parity, input] of sweeps)
      operator.apply(kernels[name], precision, parity, { ...values, in: input });
  }
  const search = () => run(requested, ['newDirection', ODD, r], ['toEven', EVEN, pB], ['toOdd', ODD, out]);
  const descend = () => run(requested, ['adjointToEven', EVEN, u], ['adjointToOdd', ODD, out]);

  /** The steps of the right-hand side with this index in the batch. */
  function stepsOf(rhs: number) {
    function request(sweeps: () => void, coefficients: Partial<Coefficients>) {
      requested[rhs] = { ...IDLE, ...coefficients };
      return lockstep.join(sweeps, () => operator.sum(precision, 0, rhs));
    }
    /** The multiple of p that has yet to be added to x: see `advancesLate`. */
    let deferredStep = 0;
    function takeDeferredStep(): number {
      const step = deferredStep;
      deferredStep = 0;
      return step;
    }
    return {
      precision,
      search: (beta: number) => request(search, { beta, step: takeDeferredStep() }),
      descend(alpha: number) {
        if (advancesLate(shape)) deferredStep = alpha;
        return request(descend, { step: alpha, keep: 1, alpha });
      },
      /** r ← M† u, by the same sweeps in which the rest of the batch descends. */
      gradientFromU: () => request(descend, { alpha: -1 }),
      /** Adds the deferred step to x, or α p if `descend` was skipped. The rest of the batch is not touched. */
      advance(alpha?: number) {
        const step = alpha ?? takeDeferredStep();
        if (step) run(requested.map(() => IDLE).with(rhs, { ...IDLE, step }), ['advance', ODD, p]);
      },
      leave() {
        requested[rhs] = IDLE;
        lockstep.leave();
      },
    };
  }
  return { r, u, stepsOf };
}

/** An iteration in 16 bits for each solution of a batch. x is in single precision. */
export async function openIterations(operator: Operator, solutions: Solution[]): Promise<Iteration[]> {
  const batched = operator.forBatchSize(batchSizeFor(solutions.length));
  const x = batched.field('single');
  const { r, u, stepsOf } = await openSweeps(batched, 'half', x, solutions.length);
  const lanes = await openLaneCopies(operator, batched);
  return solutions.map((solution, rhs) => {
    const { advance, gradientFromU, ...steps } = stepsOf(rhs);
    const copyResidualTo = (field: Memory) => lanes.fill(field, rhs, (own) => solution.narrowResidual(own));
    return {
      ...steps,
      collect(alpha) {
        advance(alpha);
        solution.collect(lanes.take(x, rhs));
      },
      refresh() {
        const norm = solution.gradient(solution.residual);
        copyResidualTo(r);
        return norm;
      },
      refreshAsDescent() {
        copyResidualTo(u);
        return gradientFromU();
      },
    };
  });
}

/** For a solve that has stalled in 16 bits. It continues outside the batch, and x is the solution itself. */
export async function openDoubleIteration(operator: Operator, solution: Solution): Promise<Iteration> {
  const { r, stepsOf } = await openSweeps(operator, 'double', solution.halves[ODD].y, 1);
  const zero = operator.field('single');
  const steps = stepsOf(0);
  const refresh = () => solution.gradient(r);
  function collect(): void {
    steps.advance();
    solution.collect(zero); // This brings B y up to date.
  }
  return { ...steps, collect, refresh, refreshAsDescent: async () => refresh() };
}
