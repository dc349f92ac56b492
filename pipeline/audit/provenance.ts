/** Where an artifact came from, as data. It is read from records alone, so it is still known after `gc`. */
import type { Store } from '../../artifacts/store.js';
import { Refusal } from '../../schemas/errors.js';
import { listInputs, type Digest, type RecipeKey, type StageRecord } from '../../schemas/record.js';
import type { DerivedParams } from '../../stages/support/derived/inputs.js';
import type { Node } from '../plan/graph.js';
import { ancestry, describeNode, parentsOf } from '../plan/nodes.js';
import type { CacheState } from '../run/cache-state.js';
import { factsOf } from '../run/execute/task.js';

/** A stage's record, with the keys of its recipe at the top level. */
export type RecordedStage = StageRecord['recipe'] &
  Omit<StageRecord, 'recipe'> & {
    key: RecipeKey;
    /** Its artifact's file; null if that has been deleted. */
    path: string | null;
  };

export interface Provenance {
  /** Each stage comes after its inputs, so the last one is what the user asked about. */
  steps: RecordedStage[];
  /** Recipes that the steps name, and of which this store has no record. */
  unknown: RecipeKey[];
}

/** Whether a stage combines other results: see `derive`. */
export const isDerived = ({ params }: Pick<RecordedStage, 'params'>) => 'uses' in params;

export const derivedParamsOf = ({ params }: RecordedStage) => params as Partial<DerivedParams>;

export const resultsUsedBy = ({ parents }: RecordedStage) => [parents.results ?? []].flat();

function stepOf(store: Store, key: RecipeKey, record: StageRecord): RecordedStage {
  const { recipe, ...rest } = record;
  return { key, ...recipe, ...rest, path: store.findOutput(key, record.output)?.path ?? null };
}

/** A node's parents, and the unhashed inputs (`aids` in its record) that it really read when it ran. */
export const inputsRead = (cache: CacheState) => (node: Node) => {
  if (!node.aids) return parentsOf(node);
  const read = Object.values(cache.record(node)?.aids ?? {});
  return [...parentsOf(node), ...Object.values(node.aids).filter((aid) => read.includes(cache.output(aid) as Digest))];
};

/** Uses the study's current names and paths, which may differ from those in the records. */
export function provenanceOfNodes(cache: CacheState, nodes: Node[]): Provenance {
  const steps = new Map<RecipeKey, RecordedStage>();
  for (const node of ancestry(cache.graph, nodes, inputsRead(cache))) {
    const key = cache.key(node);
    const record = cache.record(node);
    if (!key || !record) {
      const why =
        cache.fileFailure(node)?.message ?? `${describeNode(node)} has not run; run the study first (zedtwo run)`;
      throw new Refusal(`this is not computed yet: ${why}`);
    }
    const { parents, files, label, trajectory, definition } = factsOf(cache, node);
    const current = { parents, files, label, trajectory, definition };
    if (!steps.has(key)) steps.set(key, { ...stepOf(cache.store, key, record), ...current });
  }
  return { steps: [...steps.values()], unknown: [] };
}

export function provenanceOfRecord(store: Store, key: RecipeKey, record: StageRecord): Provenance {
  const steps: RecordedStage[] = [];
  const unknown: RecipeKey[] = [];
  const seen = new Set([key]);
  const enter = (key: RecipeKey, record: StageRecord) => ({
    key,
    record,
    parents: listInputs(record.parents).reverse(),
  });
  // Depth first, with an explicit stack: a Markov chain may be too long for recursion.
  const stack = [enter(key, record)];
  while (stack.length > 0) {
    const top = stack[stack.length - 1];
    const parent = top.parents.pop();
    if (!parent) {
      steps.push(stepOf(store, top.key, top.record));
      stack.pop();
    } else if (!seen.has(parent)) {
      seen.add(parent);
      const found = store.record(parent);
      if (found) stack.push(enter(parent, found));
      else unknown.push(parent);
    }
  }
  return { steps, unknown };
}

/**
 * Finds the earliest record whose output has a digest that begins with `start`. `start` may also be the beginning of a
 * recipe's key, or of the digest of an input file.
 */
export function findMaker(store: Store, start: string): [RecipeKey, StageRecord] | undefined {
  const found: [RecipeKey, StageRecord][] = [];
  const matches = new Set<Digest | RecipeKey>();
  for (const [key, record] of store.allRecords()) {
    const files = Object.keys(record.files ?? {}).flatMap((name) => record.recipe.inputs[name]);
    const match = [record.output, key, ...files].find((digest) => digest.startsWith(start));
    if (!match) continue;
    matches.add(match);
    found.push([key, record]);
  }
  if (matches.size > 1) throw new Refusal(`${start} is the start of ${matches.size} digests; give more of it`);
  return found.sort(([, a], [, b]) => a.made.at.localeCompare(b.made.at)).at(0);
}
