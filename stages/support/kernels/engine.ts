/** What the two back ends have in common. */
import type { Kernel } from './language.js';

export type Backend = 'native' | 'wasm';

/** Compiled kernels, in a form that can be sent to another thread. */
export type Program =
  { backend: 'native'; path: string } | { backend: 'wasm'; module: WebAssembly.Module; memory: WebAssembly.Memory };

export type KernelFunction = (slots: number, scratch: number, block: number, from: number, to: number) => void;

/** Zeroed memory that kernels know by its address. Views of it must not outlive `Engine.release`. */
export interface Memory {
  address: number;
  f64: Float64Array;
  f32: Float32Array;
  i32: Int32Array;
}

export interface Engine {
  backend: Backend;
  /** The 32-bit lanes of the widest vector. */
  width: number;
  compile(kernels: Kernel[], width: number): Promise<Program>;
  /** Aligned to 64 bytes, of which `bytes` is a multiple. */
  allocate(bytes: number): Memory;
  /** Frees all that was allocated. */
  release(): void;
}

export const memoryAt = (address: number, buffer: ArrayBufferLike, offset: number, bytes: number): Memory => ({
  address,
  f64: new Float64Array(buffer, offset, bytes / 8),
  f32: new Float32Array(buffer, offset, bytes / 4),
  i32: new Int32Array(buffer, offset, bytes / 4),
});

/** Makes a program's kernels callable in this thread. */
export async function link(program: Program, names: string[]): Promise<KernelFunction[]> {
  if (program.backend === 'wasm') {
    const { exports } = new WebAssembly.Instance(program.module, { zedtwo: { memory: program.memory } });
    return names.map((name) => exports[`kernel_${name}`] as KernelFunction);
  }
  const library = (await import('koffi')).default.load(program.path);
  return names.map((name) => library.func(`void kernel_${name}(long, long, long, long, long)`));
}
