/** The time that a run will spend on compiling kernels that are not in the cache of builds yet. */
import { sumOf } from '../../../schemas/collections.js';
import { isBuilt } from '../../../stages/support/kernels/compiler.js';
import { emitC } from '../../../stages/support/kernels/emit-c.js';
import { buildKernels } from '../../../stages/support/kernels/language.js';
import type { Node } from '../../plan/graph.js';
import { usesKernels } from '../../plan/nodes.js';
import type { BatchSizeOf } from '../batches.js';
import type { MachineSpeed } from './speed.js';

/** gcc's time for the headers, and for each character of a kernel. */
const HEADER_SECONDS = 0.45;
const CHARACTER_SECONDS = 3e-6;

/** Every process assembles and optimises WebAssembly anew. */
const WASM_SECONDS = 0.25;

export function buildSeconds(pending: Node[], { backend, width }: MachineSpeed, batchSizeOf: BatchSizeOf): number {
  const byParams = new Map(pending.filter(usesKernels).map((node) => [node.params, node]));
  const all = [...byParams.values()].flatMap(
    (node) => node.stage.kernels?.(width, node.params, batchSizeOf(node)) ?? [],
  );
  const libraries = new Map(all.map((library) => [library.key, library]));
  return sumOf([...libraries.values()], (library) => {
    if (backend === 'wasm') return WASM_SECONDS;
    const source = emitC(buildKernels(library.describe(), library.width), library.width);
    return isBuilt(source) ? 0 : HEADER_SECONDS + CHARACTER_SECONDS * source.length;
  });
}
