/** The WebAssembly back end, for machines with no C compiler. */
import { Failure } from '../../../schemas/errors.js';
import { emitWasm, WASM_PAGES, WASM_WIDTH } from './emit-wasm.js';
import { memoryAt, type Engine } from './engine.js';

const PAGE = 2 ** 16;

export async function openWasm(): Promise<Engine> {
  const wabt = await (await import('wabt')).default();
  const memory = new WebAssembly.Memory({ initial: 1, maximum: WASM_PAGES, shared: true });
  let used = 0;
  /** Memory below this has been handed out before, and is no longer zero. */
  let touched = 0;
  return {
    backend: 'wasm',
    width: WASM_WIDTH,
    async compile(kernels) {
      const text = wabt.parseWat('kernels.wat', emitWasm(kernels), { simd: true, threads: true });
      const binary = new Uint8Array(text.toBinary({}).buffer);
      text.destroy();
      return { backend: 'wasm', module: new WebAssembly.Module(binary), memory };
    },
    allocate(bytes) {
      const address = used;
      if (address + bytes >= WASM_PAGES * PAGE)
        throw new Failure('this lattice needs more than the 4 GiB that WebAssembly has; install a C compiler');
      used += bytes;
      memory.grow(Math.max(0, Math.ceil((used - memory.buffer.byteLength) / PAGE)));
      const allocated = memoryAt(address, memory.buffer, address, bytes);
      allocated.i32.fill(0, 0, Math.max(0, touched - address) / 4);
      touched = Math.max(touched, used);
      return allocated;
    },
    release() {
      used = 0;
    },
  };
}
