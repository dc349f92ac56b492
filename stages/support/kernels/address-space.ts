/** The limit on a process's address space, as `ulimit -v` and Slurm's VSizeFactor set it. It is known on Linux only. */
import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';

export const WASM_PAGE = 2 ** 16;
export const WASM_PAGES = 65536;

function numberIn(path: string, pattern: RegExp): number | undefined {
  try {
    return Number(pattern.exec(readFileSync(path, 'latin1'))?.[1]) || undefined;
  } catch {
    return undefined;
  }
}

/** The limit in bytes, or Infinity if there is none. */
export const addressLimit = (): number => numberIn('/proc/self/limits', /^Max address space +(\d+)/m) ?? Infinity;

/** The bytes of address space that this process may still take. */
export const addressRoom = (): number =>
  addressLimit() - 1024 * (numberIn('/proc/self/status', /^VmSize:\s+(\d+)/m) ?? 0);

export const describeAddressLimit = (): string =>
  `the address space is limited to ${(addressLimit() / 1e9).toFixed(1)} GB (ulimit -v, or Slurm's VSizeFactor)`;

/** The advice that ends a message about a failed allocation. */
export const memoryAdvice = (): string =>
  addressLimit() < Infinity ? `${describeAddressLimit()}; raise that limit` : 'try fewer --jobs, or a larger machine';

/** Caps new WebAssembly memories, since V8 reserves their largest size at once. Returns the cap in pages. */
export function boundWasmMemories(bytes: number): number {
  const pages = Math.max(1, Math.min(WASM_PAGES, Math.floor(bytes / WASM_PAGE)));
  if (addressLimit() < Infinity) setFlagsFromString(`--wasm-max-mem-pages=${pages}`);
  return pages;
}
