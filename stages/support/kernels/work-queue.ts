/**
 * Divides the blocks of one kernel call between threads, through shared memory. Each thread starts on its own range of
 * blocks, which keeps its cache warm and its memory near. It then steals blocks from a few neighbours, so that a slow
 * thread delays nobody. The atomic operations of a call are in proportion to its blocks and threads.
 */
import type { KernelFunction } from './engine.js';

export interface KernelCall {
  /** The kernel's index among all that the threads have loaded. */
  kernel: number;
  /** The address of the arguments. */
  slots: number;
  /** Thread n has its scratch memory at `scratch + n scratchBytes`. */
  scratch: number;
  scratchBytes: number;
  items: number;
  blockSize: number;
}

/** More than any machine has cores. */
export const MOST_THREADS = 4096;

/** Where the current call lies in the shared buffer, as doubles. */
const CALL = { kernel: 0, slots: 1, scratch: 2, scratchBytes: 3, items: 4, blockSize: 5, blocks: 6, threads: 7 };
const CALL_BYTES = 64;

/** The counters follow it, a cache line apart. There is one count of unclaimed blocks for each thread's range. */
const LINE = 16;
const WAKE_UPS = 0;
const UNFINISHED = LINE;
const HAS_FAILED = 2 * LINE;
const THREADS = 3 * LINE;
const UNCLAIMED = 4 * LINE;

/** How many other ranges a worker looks at. Thread 0 looks at all, so a call ends even if no worker wakes. */
const NEIGHBOURS = 3;

/** Waits are short during a solve, so a thread polls this many times before it goes to sleep. */
const SPINS = 20_000;

export class WorkQueue {
  private readonly call: Float64Array;
  private readonly counters: Int32Array;

  constructor(readonly buffer = new SharedArrayBuffer(CALL_BYTES + 4 * (UNCLAIMED + MOST_THREADS * LINE))) {
    this.call = new Float64Array(buffer, 0, CALL_BYTES / 8);
    this.counters = new Int32Array(buffer, CALL_BYTES);
  }

  /** How many threads take part in calls. The workers beyond those sleep, and no call wakes them. */
  get threads(): number {
    return Atomics.load(this.counters, THREADS);
  }

  set threads(count: number) {
    Atomics.store(this.counters, THREADS, count);
    Atomics.notify(this.counters, THREADS);
  }

  /** Shares out a call from thread 0, and returns or throws only when no thread is working on it any more. */
  run({ kernel, slots, scratch, scratchBytes, items, blockSize }: KernelCall, kernels: KernelFunction[]): void {
    const { counters, threads } = this;
    const blocks = Math.ceil(items / blockSize);
    this.call.set([kernel, slots, scratch, scratchBytes, items, blockSize, blocks, threads]);
    Atomics.store(counters, HAS_FAILED, 0);
    Atomics.store(counters, UNFINISHED, blocks);
    for (let owner = 0; owner < threads; owner++)
      Atomics.store(counters, UNCLAIMED + owner * LINE, this.endOfRange(owner) - this.endOfRange(owner - 1));
    if (blocks > 1 && threads > 1) this.wake();
    const error = this.work(0, kernels);
    for (let left = blocks; left > 0;) left = this.awaitChange(UNFINISHED, left);
    if (Atomics.load(counters, HAS_FAILED)) throw error ?? new Error('a kernel failed in another thread');
  }

  /** Claims and runs blocks until it finds no more. Returns the first error that a block threw in this thread, if any. */
  work(thread: number, kernels: KernelFunction[]): unknown {
    const { call, counters, threads } = this;
    const ranges = thread === 0 ? threads : Math.min(threads, 1 + NEIGHBOURS);
    let firstError: unknown;
    let finished = 0;
    for (let turn = 0; turn < ranges; turn++) {
      const owner = (thread + turn) % threads;
      for (let unclaimed = this.claim(owner); unclaimed > 0; unclaimed = this.claim(owner)) {
        // Read the call only now: until this thread has claimed a block, the next call may replace it.
        const block = this.endOfRange(owner) - unclaimed;
        const from = block * call[CALL.blockSize];
        const to = Math.min(from + call[CALL.blockSize], call[CALL.items]);
        const scratch = call[CALL.scratch] + thread * call[CALL.scratchBytes];
        try {
          kernels[call[CALL.kernel]](call[CALL.slots], scratch, block, from, to);
        } catch (error) {
          firstError ??= error;
          Atomics.store(counters, HAS_FAILED, 1);
        }
        finished++;
      }
    }
    if (finished > 0 && Atomics.sub(counters, UNFINISHED, finished) === finished) Atomics.notify(counters, UNFINISHED);
    return firstError;
  }

  wake(): void {
    Atomics.add(this.counters, WAKE_UPS, 1);
    Atomics.notify(this.counters, WAKE_UPS);
  }

  /** Waits until `wake` has been called more than `seen` times, and returns how many times it has been. */
  awaitWake = (seen: number): number => this.awaitChange(WAKE_UPS, seen);

  /** Sleeps for as long as this thread is not among those that take part. */
  awaitTurn(thread: number): void {
    for (let { threads } = this; thread >= threads; threads = this.threads)
      Atomics.wait(this.counters, THREADS, threads);
  }

  /** Takes a block from a range, if the result is positive. An empty range is only read, so its cache line stays shared. */
  private claim(owner: number): number {
    const counter = UNCLAIMED + owner * LINE;
    return Atomics.load(this.counters, counter) > 0 ? Atomics.sub(this.counters, counter, 1) : 0;
  }

  /** Waits while a counter has this value, and returns its latest value. */
  private awaitChange(counter: number, value: number): number {
    let spins = 0;
    while (spins < SPINS && Atomics.load(this.counters, counter) === value) spins++;
    if (spins === SPINS) Atomics.wait(this.counters, counter, value);
    return Atomics.load(this.counters, counter);
  }

  private endOfRange(owner: number): number {
    return Math.ceil(((owner + 1) * this.call[CALL.blocks]) / this.call[CALL.threads]);
  }
}
