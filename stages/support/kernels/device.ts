/** What a stage computes with: memory, and kernels that a team of threads runs over blocks of items. */
import type { Engine } from './engine.js';
import { buildKernels, type Description } from './language.js';
import type { Memory } from './memory.js';
import type { Team } from './team.js';

/** Kernels to compile together. `key` names all that their description depends on. */
export interface Library<Name extends string> {
  key: string;
  /** 4, 8 or 16 lanes, and at most the device's. */
  width: number;
  /** What each thread needs at `Builder.scratch`. */
  scratchBytes: number;
  describe(): Description<Name>;
}

/** Runs a kernel on `items` items, in blocks of `blockSize` that do not depend on the number of threads. */
export type Launch = (values: Record<string, number | Memory>, items: number, blockSize: number) => void;

interface Learnt {
  name: string;
  number: number;
  arguments: string[];
}

const MOST_ARGUMENTS = 64;

const roundUp = (bytes: number, unit: number) => Math.max(1, Math.ceil(bytes / unit)) * unit;

export class Device {
  private readonly learnt = new Map<string, Learnt[]>();

  constructor(
    readonly engine: Engine,
    private readonly team: Team,
    private readonly threads: number,
  ) {}

  /** Zeroed memory, which is freed when `Machine.run` ends. */
  allocate(bytes: number): Memory {
    return this.engine.allocate(roundUp(bytes, 64));
  }

  /** 32-bit integers, for kernels to look up. */
  table(numbers: ArrayLike<number>): Memory {
    const memory = this.allocate(4 * numbers.length);
    memory.i32.set(numbers);
    return memory;
  }

  async load<Name extends string>(library: Library<Name>): Promise<Record<Name, Launch>> {
    const scratchBytes = roundUp(library.scratchBytes, 4096);
    const scratch = this.allocate(this.threads * scratchBytes).address;
    const slots = this.allocate(8 * MOST_ARGUMENTS);
    const launcher =
      (kernel: Learnt): Launch =>
      (values, items, blockSize) => {
        kernel.arguments.forEach((name, slot) => {
          const value = values[name];
          if (value === undefined) throw new Error(`the kernel ${kernel.name} needs the argument ${name}`);
          slots.f64[slot] = typeof value === 'number' ? value : value.address;
        });
        this.team.run({ kernel: kernel.number, slots: slots.address, scratch, scratchBytes, items, blockSize });
      };
    const launchers = (await this.learn(library)).map((kernel) => [kernel.name, launcher(kernel)]);
    return Object.fromEntries(launchers) as Record<Name, Launch>;
  }

  private async learn(library: Library<string>): Promise<Learnt[]> {
    const key = `${library.key} ${library.width}`;
    const known = this.learnt.get(key);
    if (known) return known;
    const kernels = buildKernels(library.describe(), library.width);
    const program = await this.engine.compile(kernels, library.width);
    const first = await this.team.learn({ program, names: kernels.map(({ name }) => name) });
    const learnt = kernels.map((kernel, n) => ({ name: kernel.name, arguments: kernel.arguments, number: first + n }));
    this.learnt.set(key, learnt);
    return learnt;
  }
}
