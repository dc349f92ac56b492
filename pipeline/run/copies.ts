/** With `--also-read`, this copies all but the fields to our own store, so that a refit survives the other's clean-up. */
import type { Node } from '../plan/graph.js';
import { ancestry, isField } from '../plan/nodes.js';
import type { CacheState } from './cache-state.js';

export async function keepCopies(cache: CacheState, targets: Node[]): Promise<void> {
  const { store, graph } = cache;
  if (store.folders.length === 1 || !store.writable) return;
  for (const node of ancestry(graph, targets)) {
    const output = isField(node) ? undefined : cache.output(node);
    const key = output && cache.key(node);
    if (key) await store.copyIn(key, output);
  }
}
