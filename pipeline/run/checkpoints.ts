/** Stages that go on from where a shorter run of theirs ended. The output is the same either way, so no recipe tells of it. */
import { rmSync } from 'node:fs';
import { keyOfRecipe } from '../../artifacts/recipe.js';
import type { Located } from '../../artifacts/store.js';
import type { Json } from '../../schemas/artifact.js';
import { mapInputs, type Digest, type StageRecord } from '../../schemas/record.js';
import type { FileInput, Node } from '../plan/graph.js';
import type { CacheState } from './cache-state.js';

/** The longest shorter run whose file is in the store, and the fraction of the node's work that it has done. */
export function findCheckpoint(cache: CacheState, node: Node): { file: Located; fractionDone: number } | undefined {
  const { stage } = node;
  if (!stage.checkpoints || !cache.key(node)) return undefined;
  const inputs = mapInputs<Node | FileInput, Digest>(node.inputs, cache.digest);
  for (const { params, fractionDone } of stage.checkpoints(node.params)) {
    const recipe = { stage: stage.name, version: stage.version, params: params as Record<string, Json>, inputs };
    const key = keyOfRecipe(recipe);
    const record = cache.store.record(key);
    const file = record && cache.store.findOutput(key, record.output);
    if (file) return { file, fractionDone };
  }
  return undefined;
}

/** Deletes an end that `node` has just overtaken, so that ends do not pile up; but not one of the study's own. */
export function dropHeadStart({ graph, store, output }: CacheState, node: Node, { aids }: StageRecord): void {
  const digest = aids?.earlier;
  if (!digest) return;
  if (graph.nodes.some((other) => other.stage === node.stage && output(other) === digest)) return;
  rmSync(store.own.artifactPath(digest), { force: true });
}
