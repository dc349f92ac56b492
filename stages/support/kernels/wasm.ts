/** The WebAssembly back end, for machines with no C compiler. */
import { Failure, OutOfMemory } from '../../../schemas/errors.js';
import { addressRoom, boundWasmMemories, memoryAdvice, WASM_PAGE, WASM_PAGES } from './address-space.js';
import { emitWasm, WASM_WIDTH } from './emit-wasm.js';
import type { Engine } from './engine.js';
import { Memory, viewsOf } from './memory.js';

/** The share of a limited address space that WebAssembly may take. The rest is for input, output and HDF5. */
const SHARE_OF_ROOM = 0.45;

export async function openWasm(largestView?: number): Promise<Engine> {
  const wabt = await (await import('wabt')).default();
  const pages = boundWasmMemories(SHARE_OF_ROOM * addressRoom());
  const memory = new WebAssembly.Memory({ initial: 1, maximum: pages, shared: true });
  const viewAt = (address: number, bytes: number) => viewsOf(memory.buffer, address, bytes);
  function shortage(): Failure {
    if (pages < WASM_PAGES) return new OutOfMemory(`there is not enough memory for WebAssembly; ${memoryAdvice()}`);
    return new Failure('this lattice needs more than the 4 GiB that WebAssembly has; install a C compiler');
  }
  let used = 0;
  /** Memory below this address has been allocated before, so it must be cleared when it is allocated again. */
  let touched = 0;
  return {
    backend: 'wasm',
    width: WASM_WIDTH,
    sharesInPlace: false,
    get used() {
      return used;
    },
    async compile(kernels) {
      const text = wabt.parseWat('kernels.wat', emitWasm(kernels), { simd: true, threads: true });
      const binary = new Uint8Array(text.toBinary({}).buffer);
      text.destroy();
      return { backend: 'wasm', module: new WebAssembly.Module(binary), memory };
    },
    allocate(bytes) {
      const address = used;
      if (address + bytes >= pages * WASM_PAGE) throw shortage();
      used += bytes;
      memory.grow(Math.max(0, Math.ceil((used - memory.buffer.byteLength) / WASM_PAGE)));
      viewAt(address, bytes).i32.fill(0, 0, Math.max(0, touched - address) / 4);
      touched = Math.max(touched, used);
      return new Memory(address, bytes, viewAt, largestView);
    },
    share(this: Engine, { buffer, byteOffset, byteLength }) {
      const copy = this.allocate(64 * Math.ceil(byteLength / 64));
      const words = new Int32Array(buffer, byteOffset, byteLength / 4);
      copy.inChunks(words.length, 4, ({ i32 }, first, end) => i32.set(words.subarray(first, end)));
      return copy;
    },
    release(earlier) {
      used = earlier;
    },
  };
}
