/** One stage's work as plain data, so that it can go to another process, and what can come of it. */
import { mapInputs, type ByInput, type Digest, type RecipeKey, type StageRecord } from '../../schemas/record.js';
import type { Located } from '../../artifacts/store.js';
import type { FileInput, Node } from '../plan/graph.js';
import { isFile, splitParams } from './nodes.js';
import type { Survey } from './survey.js';

export interface Task {
  /** The part of the record that is known beforehand. */
  facts: Pick<StageRecord, 'recipe' | 'limits' | 'parents' | 'files' | 'substitutes' | 'label' | 'trajectory'>;
  /** Where each input is read from: an artifact's file or a user's. */
  sources: ByInput<Located>;
}

export type Outcome =
  /** `record` tells of this run of the stage. `first` is the same, unless another run came before it. */
  | { is: 'done'; record: StageRecord; first: StageRecord }
  /** An input's file has gone, or is damaged for this `reason`. */
  | { is: 'lost'; path: string; reason?: string }
  | { is: 'failed'; message: string }
  /** The output could not be stored, so nothing else could be either. */
  | { is: 'unstored'; message: string }
  | { is: 'crashed'; message: string };

/** Every input of the node has a record, and `located` has its file. */
export function taskOf(survey: Survey, node: Node, located: Map<Node, Located>): Task {
  const { params, limits } = splitParams(node);
  const digestOf = (input: Node | FileInput) =>
    (isFile(input) ? survey.files.get(input.path) : survey.output(input)) as Digest;
  const entries = Object.entries(node.inputs);
  const ofFiles = entries.filter(([name]) => 'file' in node.stage.inputs[name]);
  const ofNodes = entries.filter((entry) => !ofFiles.includes(entry));
  const changed = [...located].filter(([parent, { digest }]) => digest !== digestOf(parent));
  const facts = {
    recipe: { stage: node.stage.name, version: node.stage.version, params, inputs: mapInputs(node.inputs, digestOf) },
    limits,
    parents: mapInputs(Object.fromEntries(ofNodes) as ByInput<Node>, (parent) => survey.key(parent) as RecipeKey),
    ...(ofFiles.length > 0 && {
      files: mapInputs(Object.fromEntries(ofFiles) as ByInput<FileInput>, ({ path }) => path),
    }),
    ...(changed.length > 0 && {
      substitutes: Object.fromEntries(changed.map(([parent, { digest }]) => [digestOf(parent), digest])),
    }),
    label: node.label,
    trajectory: node.trajectory,
  };
  return {
    facts,
    sources: mapInputs<Node | FileInput, Located>(node.inputs, (input) =>
      isFile(input) ? { digest: digestOf(input), path: input.path } : (located.get(input) as Located),
    ),
  };
}
