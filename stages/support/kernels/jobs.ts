/**
 * How threads share the blocks of one kernel call, through shared memory. Each has its own run of blocks, which keeps
 * its cache warm, and then helps the others, so that a thread that the system holds up delays nobody.
 */
import type { KernelFunction } from './engine.js';

export interface Job {
  kernel: number;
  slots: number;
  /** Thread n has the scratch memory at `scratch + n scratchBytes`. */
  scratch: number;
  scratchBytes: number;
  items: number;
  blockSize: number;
}

/** Counters are a cache line apart. */
const LINE = 16;
const GENERATION = 0;
const PENDING = LINE;
const BROKEN = 2 * LINE;
const UNCLAIMED = 3 * LINE;
const JOB_BYTES = 64;

/** A wait is short while a solve runs, so a thread looks this often before it goes to sleep. */
const SPINS = 20_000;

export class JobBoard {
  private readonly job: Float64Array;
  private readonly counters: Int32Array;

  constructor(
    readonly threads: number,
    readonly buffer = new SharedArrayBuffer(JOB_BYTES + 4 * (UNCLAIMED + threads * LINE)),
  ) {
    this.job = new Float64Array(buffer, 0, JOB_BYTES / 8);
    this.counters = new Int32Array(buffer, JOB_BYTES);
  }

  post({ kernel, slots, scratch, scratchBytes, items, blockSize }: Job): void {
    const blocks = Math.ceil(items / blockSize);
    this.job.set([kernel, slots, scratch, scratchBytes, items, blockSize, blocks]);
    Atomics.store(this.counters, PENDING, blocks);
    for (let owner = 0; owner < this.threads; owner++)
      Atomics.store(this.counters, UNCLAIMED + owner * LINE, this.endOf(owner) - this.endOf(owner - 1));
    if (blocks > 1 && this.threads > 1) this.wake();
  }

  wake(): void {
    Atomics.add(this.counters, GENERATION, 1);
    Atomics.notify(this.counters, GENERATION);
  }

  /** Does blocks until none is left. The job is read only after a claim, since until then it may be replaced. */
  work(thread: number, kernels: KernelFunction[]): void {
    const { job, counters, threads } = this;
    for (let turn = 0; turn < threads; turn++) {
      const owner = (thread + turn) % threads;
      for (let left; (left = Atomics.sub(counters, UNCLAIMED + owner * LINE, 1)) > 0;) {
        const block = this.endOf(owner) - left;
        const from = block * job[5];
        try {
          kernels[job[0]](job[1], job[2] + thread * job[3], block, from, Math.min(from + job[5], job[4]));
        } catch (error) {
          Atomics.store(counters, BROKEN, 1);
          throw error;
        } finally {
          if (Atomics.sub(counters, PENDING, 1) === 1) Atomics.notify(counters, PENDING);
        }
      }
    }
  }

  /** Waits for the blocks that other threads have claimed. */
  finish(): void {
    for (let pending; (pending = Atomics.load(this.counters, PENDING)) > 0;) this.awaitChange(PENDING, pending);
    if (Atomics.load(this.counters, BROKEN)) throw new Error('a kernel failed in another thread');
  }

  /** Waits until `wake` has been called since `seen`, and gives the value to pass next time. */
  awaitWake(seen: number): number {
    this.awaitChange(GENERATION, seen);
    return Atomics.load(this.counters, GENERATION);
  }

  private awaitChange(index: number, value: number): void {
    for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(this.counters, index) !== value) return;
    Atomics.wait(this.counters, index, value);
  }

  private endOf(owner: number): number {
    return Math.floor(((owner + 1) * this.job[6]) / this.threads);
  }
}
