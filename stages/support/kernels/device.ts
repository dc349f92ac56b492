/** What a stage computes with: memory, and compiled kernels that a pool of threads runs on that memory. */
import type { Engine } from './engine.js';
import { BYTES, type Library } from './language.js';
import type { Memory } from './memory.js';
import type { LoadedKernel, ThreadPool } from './thread-pool.js';

export type { Library };

/** Runs a kernel on `items` items, and waits for it. Threads take blocks of `blockSize` items at a time. */
export type Launch = (values: Record<string, number | Memory>, items: number, blockSize: number) => void;

const MOST_ARGUMENTS = 64;

const roundUp = (bytes: number, unit: number) => Math.max(1, Math.ceil(bytes / unit)) * unit;

/** Lasts for one `Machine.run`. Within that, any number of asynchronous functions may use it at the same time. */
export class Device {
  private isClosed = false;

  constructor(
    readonly engine: Engine,
    private readonly pool: ThreadPool,
  ) {}

  /** Zeroed memory, which is freed when `Machine.run` ends. */
  allocate(bytes: number): Memory {
    this.requireOpen();
    return this.engine.allocate(roundUp(bytes, 64));
  }

  /** A copy of some numbers, for kernels to look up. */
  table(numbers: ArrayLike<number>, type: keyof typeof BYTES = 'i32'): Memory {
    const memory = this.allocate(BYTES[type] * numbers.length);
    memory[type].set(numbers);
    return memory;
  }

  /** Compiles a library, unless that has been done, and returns a function to run each of its kernels. */
  async load<Name extends string>(library: Library<Name>): Promise<Record<Name, Launch>> {
    const scratchBytes = roundUp(library.scratchBytes, 4096);
    const scratch = this.allocate(this.pool.threads * scratchBytes).address;
    const slots = this.allocate(8 * MOST_ARGUMENTS);
    const launcher =
      (kernel: LoadedKernel): Launch =>
      (values, items, blockSize) => {
        this.requireOpen();
        kernel.arguments.forEach((name, slot) => {
          const value = values[name];
          if (value === undefined) throw new Error(`the kernel ${kernel.name} needs the argument ${name}`);
          slots.f64[slot] = typeof value === 'number' ? value : value.address;
        });
        this.pool.run({ kernel: kernel.index, slots: slots.address, scratch, scratchBytes, items, blockSize });
      };
    const kernels = await this.pool.load(this.engine, library);
    this.requireOpen();
    return Object.fromEntries(kernels.map((kernel) => [kernel.name, launcher(kernel)])) as Record<Name, Launch>;
  }

  /** Frees the memory. A caller that is still running, say beside one that failed, gets an error and not a crash. */
  close(): void {
    this.isClosed = true;
    this.engine.release();
  }

  private requireOpen(): void {
    if (this.isClosed) throw new Error('a device was used after Machine.run had ended and freed its memory');
  }
}
