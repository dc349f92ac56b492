/** The native back end: C built for this processor, and memory in huge pages. */
import { OutOfMemory } from '../../../schemas/errors.js';
import { memoryAdvice } from './address-space.js';
import { NoBuild, processor, sharedLibrary } from './compiler.js';
import { emitC } from './emit-c.js';
import type { Engine } from './engine.js';
import { Memory, viewsOf } from './memory.js';

const SMALL_PAGE = 2 ** 12;
const HUGE_PAGE = 2 ** 21;

const ALLOCATOR = `#include <sys/mman.h>
void *map(long bytes) {
  void *start = mmap(0, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  if (start == MAP_FAILED) return 0;
#ifdef MADV_HUGEPAGE
  if (bytes > ${HUGE_PAGE}) madvise(start, bytes, MADV_HUGEPAGE);
#endif
  return start;
}
void unmap(void *start, long bytes) { munmap(start, bytes); }
void kernel_touch(long slots, long scratch, long block, long from, long to) {
  volatile char *start = (char *)(long)*(const double *)slots;
  for (long at = from; at < to; at += ${SMALL_PAGE}) start[at] = 0;
}
`;

/** The 32-bit lanes of this processor's widest vector. Tests override that with `ZEDTWO_VECTOR_WIDTH`. */
export function vectorWidth(): number {
  const forced = Number(process.env.ZEDTWO_VECTOR_WIDTH);
  if ([4, 8, 16].includes(forced)) return forced;
  if (/\bavx512bw\b/.test(processor())) return 16;
  return /\bavx2\b/.test(processor()) ? 8 : 4;
}

async function loadAllocator() {
  if (process.platform === 'win32') throw new NoBuild('the native back end needs Linux or macOS');
  const path = await sharedLibrary(ALLOCATOR);
  try {
    const koffi = (await import('koffi')).default;
    const library = koffi.load(path);
    return { koffi, path, map: library.func('void *map(long)'), unmap: library.func('void unmap(void *, long)') };
  } catch (error) {
    throw new NoBuild(`native code cannot be loaded: ${(error as Error).message.split('\n')[0]}`);
  }
}

/** Memory that was mapped, or an array that must not be collected as garbage while kernels use its address. */
type Holding = { usedBefore: number } & ({ start: unknown; length: number } | { array: ArrayBufferView });

export async function openNative(largestView?: number): Promise<Engine> {
  const { koffi, path, map, unmap } = await loadAllocator();
  const holdings: Holding[] = [];
  let used = 0;
  const viewAt = (address: number, bytes: number) => viewsOf(koffi.view(BigInt(address), bytes), 0, bytes);
  return {
    backend: 'native',
    width: vectorWidth(),
    sharesInPlace: true,
    get used() {
      return used;
    },
    touchProgram: { backend: 'native', path },
    compile: async (kernels, width) => ({ backend: 'native', path: await sharedLibrary(emitC(kernels, width)) }),
    allocate(bytes) {
      // Fields that are read side by side start at different offsets, or they would compete for the same cache sets.
      const offset = (holdings.length % 16) * 4416;
      const length = offset + bytes;
      const start = map(length);
      if (!start)
        throw new OutOfMemory(`there is not enough memory for another ${Math.ceil(bytes / 1e6)} MB; ${memoryAdvice()}`);
      holdings.push({ usedBefore: used, start, length });
      used += bytes;
      return new Memory(Number(koffi.address(start)) + offset, bytes, viewAt, largestView);
    },
    share(array) {
      holdings.push({ usedBefore: used, array });
      used += array.byteLength;
      return new Memory(Number(koffi.address(array)), array.byteLength, viewAt, largestView);
    },
    release(earlier) {
      const keptCount = holdings.filter(({ usedBefore }) => usedBefore < earlier).length;
      for (const holding of holdings.splice(keptCount)) if ('start' in holding) unmap(holding.start, holding.length);
      used = earlier;
    },
  };
}
