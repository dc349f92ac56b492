/**
 * Batches: up to four right-hand sides share the sweeps of the solver. Each has its own lanes and coefficients, so it gets
 * exactly the bits that it would get alone. Each runs its own CG loop, and `Lockstep` keeps those loops in step.
 */
import type { Library } from '../../../support/kernels/device.js';
import type { Builder, Value } from '../../../support/kernels/language.js';
import type { Memory } from '../../../support/kernels/memory.js';
import type { Operator } from '../operator.js';
import { HALF_COLUMNS } from './half-storage.js';
import { COMPONENTS, range, type Shape } from './storage.js';

const ROWS_IN_BLOCK = 2048;

/** Runs each step once for all members. They must all ask for the same steps in the same order. */
export class Lockstep {
  private waiting: (() => void)[] = [];
  private step?: () => void;
  private failure?: { error: unknown };

  constructor(private members: number) {}

  /** Once all members have joined, `step` runs, followed at once by each member's `read`, which gives its result. */
  join<Result>(step: () => void, read: () => Result): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.step = step;
      this.waiting.push(() => (this.failure ? reject(this.failure.error) : resolve(read())));
      this.runIfReady();
    });
  }

  /** The other members no longer wait for this one. */
  leave(): void {
    this.members--;
    this.runIfReady();
  }

  private runIfReady(): void {
    if (this.waiting.length === 0 || this.waiting.length < this.members) return;
    try {
      this.step?.();
    } catch (error) {
      this.failure = { error };
    }
    for (const wake of this.waiting.splice(0)) wake();
  }
}

/** Copy between a right-hand side's `own` field and the batch's `shared` one, where it is `lane` bytes into a row. */
export function batchKernels(one: Shape, { ls, batchSize, padded }: Shape) {
  const eachSlice = (k: Builder, move: (own: Value, shared: Value, s: number) => void) =>
    k.loop(k.from, k.to, (row) => {
      const own = k.element(k.argument('own'), row, 4 * one.padded);
      const shared = k.add(k.element(k.argument('shared'), row, 4 * padded), k.argument('lane'));
      for (const s of range(ls)) move(own, shared, s);
    });
  return {
    key: JSON.stringify(['batch', ls, batchSize, padded, one.padded]),
    width: 4,
    scratchBytes: 0,
    describe: () => ({
      put: (k) =>
        eachSlice(k, (own, shared, s) => k.storeFirstLane(shared, 4 * batchSize * s, k.broadcast('i32', own, 4 * s))),
      /** This also sets the lanes that it has read to zero. */
      take: (k) =>
        eachSlice(k, (own, shared, s) => {
          k.storeFirstLane(own, 4 * s, k.broadcast('i32', shared, 4 * batchSize * s));
          k.storeFirstLane(shared, 4 * batchSize * s, k.constant('i32', 0));
        }),
    }),
  } satisfies Library<'put' | 'take'>;
}

interface LaneCopies {
  /** Moves right-hand side `rhs` out of a single-precision field of the batch, into a field of its own. */
  take(shared: Memory, rhs: number): Memory;
  /** Sets right-hand side `rhs` of a 16-bit field of the batch to what `write` puts in a field of its own. */
  fill(shared: Memory, rhs: number, write: (own: Memory) => void): void;
}

/** `one` is the operator for one right-hand side. A batch of one needs no copies. */
export async function openLaneCopies(one: Operator, batched: Operator): Promise<LaneCopies> {
  if (batched === one) return { take: (shared) => shared, fill: (shared, _, write) => write(shared) };
  const { put, take } = await one.device.load(batchKernels(one.shape, batched.shape));
  const single = one.field('single');
  const half = one.field('half');
  const { sites } = one.board;
  return {
    take(shared, rhs) {
      take({ own: single, shared, lane: 4 * rhs }, 2 * COMPONENTS * sites, ROWS_IN_BLOCK);
      return single;
    },
    fill(shared, rhs, write) {
      write(half);
      put({ own: half, shared, lane: 4 * rhs }, HALF_COLUMNS * sites, ROWS_IN_BLOCK);
    },
  };
}
