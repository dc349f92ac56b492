/** What a stage computes with: memory, and compiled kernels that a pool of threads runs on that memory. */
import type { Engine } from './engine.js';
import { BYTES, type Library } from './language.js';
import type { Memory } from './memory.js';
import type { LoadedKernel, ThreadPool } from './thread-pool.js';

export type { Library };

/** Runs a kernel on `items` items, and waits for it. Threads take blocks of `blockSize` items at a time. */
export type Launch = (values: Record<string, number | Memory>, items: number, blockSize: number) => void;

/** What outlasts a device: a value, the key that it was built for, and the bytes of the engine's memory that it uses. */
export interface Kept {
  key: unknown[];
  value: unknown;
  bytes: number;
}

const MOST_ARGUMENTS = 64;

/** A smaller field is not worth a launch to touch it. */
const TOUCHED_BYTES = 2 ** 22;

const roundUp = (bytes: number, unit: number) => Math.max(1, Math.ceil(bytes / unit)) * unit;

const areSame = (a: unknown[], b: unknown[]) => a.length === b.length && a.every((part, n) => part === b[n]);

/** Lasts for one `Machine.run`. Within that, any number of asynchronous functions may use it at the same time. */
export class Device {
  private isClosed = false;
  private isKeptInUse = false;
  private slots?: Memory;

  /** `kept` comes from the device before this one. `touch` is the engine's `touchProgram`, loaded into the pool. */
  constructor(
    readonly engine: Engine,
    private readonly pool: ThreadPool,
    private readonly touch?: LoadedKernel,
    private kept?: Kept,
  ) {}

  /** Zeroed memory, which is freed when `Machine.run` ends. */
  allocate(bytes: number): Memory {
    this.requireOpen();
    return this.engine.allocate(roundUp(bytes, 64));
  }

  /**
   * Like `allocate`, for a field whose order is that of a kernel's items. Each thread first touches the part that it will
   * work on, which puts that part in the thread's NUMA node. A field may have several equal `parts`, each in that order.
   */
  field(bytes: number, parts = 1): Memory {
    const memory = this.allocate(bytes);
    if (!this.touch || bytes < TOUCHED_BYTES) return memory;
    const partBytes = Math.floor(bytes / parts);
    const bytesEach = Math.ceil(partBytes / this.pool.threads);
    for (let part = 0; part < parts; part++)
      this.launcher(this.touch, 0, 0)({ start: memory.address + part * partBytes }, partBytes, bytesEach);
    return memory;
  }

  /** A copy of some numbers, for kernels to look up. */
  table(numbers: ArrayLike<number>, type: keyof typeof BYTES = 'i32'): Memory {
    const memory = this.allocate(BYTES[type] * numbers.length);
    memory[type].set(numbers);
    return memory;
  }

  /** An array that `write` fills with kernels: in place if the engine allows that, and otherwise through `workSpace`. */
  output(length: number, workSpace: Memory, write: (out: Memory) => void): Float64Array {
    const numbers = new Float64Array(length);
    if (this.engine.sharesInPlace) {
      write(this.engine.share(numbers));
      return numbers;
    }
    write(workSpace);
    workSpace.inChunks(length, 8, ({ f64 }, first) => numbers.set(f64, first));
    return numbers;
  }

  /**
   * Builds tables that outlast this device, or returns those of an earlier one if all parts of the key are identical. A
   * machine keeps one such value, and only if this is the first use of the device. The value may hold no `Launch`.
   */
  async keep<Value>(key: unknown[], build: () => Promise<Value>): Promise<Value> {
    this.requireOpen();
    const isFirstUse = !this.isKeptInUse && this.engine.used === (this.kept?.bytes ?? 0);
    this.isKeptInUse = true;
    if (this.kept && areSame(this.kept.key, key)) return this.kept.value as Value;
    if (!isFirstUse) return build();
    this.kept = undefined;
    this.engine.release(0);
    const value = await build();
    this.kept = { key, value, bytes: this.engine.used };
    return value;
  }

  /** Compiles a library, unless that has been done, and returns a function to run each of its kernels. */
  async load<Name extends string>(library: Library<Name>): Promise<Record<Name, Launch>> {
    const scratchBytes = roundUp(library.scratchBytes, 4096);
    const scratch = this.allocate(this.pool.threads * scratchBytes).address;
    const kernels = await this.pool.load(this.engine, library);
    this.requireOpen();
    const launches = kernels.map((kernel) => [kernel.name, this.launcher(kernel, scratch, scratchBytes)]);
    return Object.fromEntries(launches) as Record<Name, Launch>;
  }

  /**
   * Frees the memory, except that of what is kept, which it returns. A caller that is still running, say beside one that
   * failed, gets an error and not a crash.
   */
  close(): Kept | undefined {
    this.isClosed = true;
    this.engine.release(this.kept?.bytes ?? 0);
    return this.kept;
  }

  private launcher(kernel: LoadedKernel, scratch: number, scratchBytes: number): Launch {
    const slots = (this.slots ??= this.allocate(8 * MOST_ARGUMENTS));
    return (values, items, blockSize) => {
      this.requireOpen();
      kernel.arguments.forEach((name, slot) => {
        const value = values[name];
        if (value === undefined) throw new Error(`the kernel ${kernel.name} needs the argument ${name}`);
        slots.f64[slot] = typeof value === 'number' ? value : value.address;
      });
      this.pool.run({ kernel: kernel.index, slots: slots.address, scratch, scratchBytes, items, blockSize });
    };
  }

  private requireOpen(): void {
    if (this.isClosed) throw new Error('a device was used after Machine.run had ended and freed its memory');
  }
}
