/** Decides what a job may use for a batch of tasks. */
import { addressLimit } from '../../../stages/support/kernels/address-space.js';
import type { Placement } from '../../../stages/support/kernels/thread-pool.js';
import type { Node } from '../../plan/graph.js';
import { isParallel } from '../../plan/nodes.js';
import { batchMemory } from '../batches.js';
import type { Resources } from '../estimate/resources.js';
import { LARGE_FILE_BYTES } from './file-threads.js';
import type { Allowance } from './task.js';

/** A file thread has WebAssembly memories of its own, for which `ulimit -v` may leave no room. */
const hasFileThreads = addressLimit() === Infinity;

export function allowanceFor(
  node: Node,
  { placement, batchSize }: { placement?: Placement; batchSize: number },
  { memoryToFill }: Resources,
): Allowance {
  return {
    placement,
    spareBytes: Math.max(0, memoryToFill - batchMemory(node, batchSize)),
    hasFileThreads,
    // After any other task, the job's next one would usually have to wait for the output anyway.
    storesInBackground: hasFileThreads && isParallel(node) && node.cost.disk >= LARGE_FILE_BYTES,
  };
}
