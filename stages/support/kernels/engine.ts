/** The interface of a back end, which compiles kernels and owns their memory. See native.ts and wasm.ts. */
import type { Kernel } from './language.js';
import type { Memory } from './memory.js';

export type Backend = 'native' | 'wasm';

/** Compiled kernels, in a form that can be sent to another thread. */
export type Program =
  { backend: 'native'; path: string } | { backend: 'wasm'; module: WebAssembly.Module; memory: WebAssembly.Memory };

/** `slots` is the address of the arguments, as doubles. For the other parameters, see `Builder`. */
export type KernelFunction = (slots: number, scratch: number, block: number, from: number, to: number) => void;

export interface Engine {
  backend: Backend;
  /** The 32-bit lanes of the widest vector. */
  width: number;
  /** Whether kernels use a shared array where it is. Otherwise they get a copy. */
  sharesInPlace: boolean;
  /** The bytes that are allocated or shared. */
  readonly used: number;
  /** Has the kernel `touch`, which writes a zero in every page of its items: the bytes from the argument `start` on. */
  touchProgram?: Program;
  compile(kernels: Kernel[], width: number): Promise<Program>;
  /** The memory is aligned to 64 bytes. `bytes` must be a multiple of 64. */
  allocate(bytes: number): Memory;
  /** Lets kernels read an array until `release`. */
  share(numbers: Int32Array | Float64Array): Memory;
  /** Frees all that was allocated or shared since `used` was this. */
  release(used: number): void;
}

/** Makes a program's kernels callable in this thread. */
export async function link(program: Program, names: string[]): Promise<KernelFunction[]> {
  if (program.backend === 'wasm') {
    const { exports } = new WebAssembly.Instance(program.module, { zedtwo: { memory: program.memory } });
    return names.map((name) => exports[`kernel_${name}`] as KernelFunction);
  }
  const library = (await import('koffi')).default.load(program.path);
  return names.map((name) => library.func(`void kernel_${name}(long, long, long, long, long)`));
}
