/** A task is the work of one node as plain data, so that it can be sent to another process. */
import { mapValues } from '../../../schemas/collections.js';
import type { Notes } from '../../../schemas/artifact.js';
import type { Interruption } from '../../../schemas/errors.js';
import { mapInputs, type ByInput, type Digest, type RecipeKey, type StageRecord } from '../../../schemas/record.js';
import type { Located } from '../../../artifacts/store.js';
import type { Placement } from '../../../stages/support/kernels/thread-pool.js';
import type { Delivered } from '../../../stages/support/stage.js';
import type { FileInput, Node } from '../../plan/graph.js';
import { isFile, parentsOf, readsFiles, splitParams } from '../../plan/nodes.js';
import type { CacheState } from '../cache-state.js';
import { findCheckpoint } from '../checkpoints.js';

/** What another program has computed for a delegated task. */
export interface Delivery extends Omit<Delivered, 'values'> {
  /** A file that holds nothing but the values, as doubles in this machine's byte order. */
  path: string;
  /** For the record: see `EngineNotes`. */
  notes: Notes;
}

export interface Task {
  /** The part of the record that is known beforehand. */
  facts: Pick<
    StageRecord,
    'recipe' | 'limits' | 'parents' | 'files' | 'substitutes' | 'aids' | 'label' | 'trajectory' | 'definition'
  >;
  /** Where each input, hashed or not, is read from: an artifact's file or a user's. */
  sources: ByInput<Located>;
  delivery?: Delivery;
}

/** What a job may use for one batch of tasks. */
export interface Allowance {
  /** Without this, its threads stay as they are. */
  placement?: Placement;
  /** The memory that the batch leaves free, in which the job may keep earlier inputs, outputs and tables. */
  spareBytes?: number;
  /** Whether large artifacts may be read and written by threads of their own. */
  hasFileThreads?: boolean;
  /** Whether the outputs are stored while the job goes on to its next task. */
  storesInBackground?: boolean;
}

export type Outcome =
  /** `record` describes this run of the stage. `first` is the recipe's first record, which may be another run's. */
  | { is: 'done'; record: StageRecord; first: StageRecord }
  /** An input's file has been deleted, or is damaged for this `reason`. */
  | { is: 'lost'; path: string; reason?: string }
  /**
   * With an `interruption`, the data were not at fault, and another try may succeed. With `isRepeat`, another task has
   * failed by the same cause, and only that one is printed.
   */
  | { is: 'failed'; message: string; interruption?: Interruption; isRepeat?: boolean }
  /** The output could not be stored, so no other output could be either. */
  | { is: 'unstored'; message: string }
  /** The worker process ended before the task did. */
  | { is: 'crashed'; message: string; interruption?: Interruption };

/** Every parent of the node must have a record. */
export function factsOf(cache: CacheState, node: Node): Task['facts'] {
  const { stage, inputs, label, trajectory, definition } = node;
  const { params, limits } = splitParams(node);
  const inputsWhere = (areFiles: boolean) =>
    Object.fromEntries(Object.entries(inputs).filter(([name]) => 'file' in stage.inputs[name] === areFiles));
  const digests = mapInputs<Node | FileInput, Digest>(inputs, cache.digest);
  return {
    recipe: { stage: stage.name, version: stage.version, params, inputs: digests },
    limits,
    parents: mapInputs(inputsWhere(false) as ByInput<Node>, (parent) => cache.key(parent) as RecipeKey),
    files: readsFiles(node) ? mapInputs(inputsWhere(true) as ByInput<FileInput>, ({ path }) => path) : undefined,
    label,
    trajectory,
    definition,
  };
}

/** `located` must have the file of every node that this one reads. */
export function taskOf(cache: CacheState, node: Node, located: Map<Node, Located>): Task {
  const fileOf = (read: Node) => located.get(read) as Located;
  // A parent that was deleted and remade by another method has another digest than the recipe names.
  const digests = [...new Set(parentsOf(node))].map((parent) => [cache.digest(parent), fileOf(parent).digest]);
  const changed = digests.filter(([inRecipe, inStore]) => inRecipe !== inStore);
  const earlier = findCheckpoint(cache, node)?.file;
  const aids = { ...mapValues(node.aids ?? {}, fileOf), ...(earlier && { earlier }) };
  const inputs = mapInputs<Node | FileInput, Located>(node.inputs, (input) =>
    isFile(input) ? { digest: cache.digest(input), path: input.path } : fileOf(input),
  );
  return {
    facts: {
      ...factsOf(cache, node),
      substitutes: changed.length > 0 ? Object.fromEntries(changed) : undefined,
      aids: Object.keys(aids).length > 0 ? mapValues(aids, ({ digest }) => digest) : undefined,
    },
    sources: { ...inputs, ...aids },
  };
}
