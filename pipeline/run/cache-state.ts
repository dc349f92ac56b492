/** A graph held against a store: which nodes have records, and which must run. It changes nothing in the graph. */
import { digestFiles } from '../../artifacts/file-digests.js';
import type { Gist } from '../../artifacts/gist.js';
import { keyOfNode } from '../../artifacts/outline.js';
import { spellStep } from '../../artifacts/recipe.js';
import { RecordIndex } from '../../artifacts/record-index.js';
import type { Located, Store } from '../../artifacts/store.js';
import type { Json } from '../../schemas/artifact.js';
import { Failure } from '../../schemas/errors.js';
import { mapInputs, type Digest, type Outline, type RecipeKey, type StageRecord } from '../../schemas/record.js';
import type { FileInput, Graph, Node } from '../plan/graph.js';
import { allInputs, ancestry, isFile, mereAids, readBy, readsFiles, splitParams } from '../plan/nodes.js';

export const pathsReadBy = (nodes: Node[]) =>
  nodes
    .filter(readsFiles)
    .flatMap((node) => allInputs(node).filter(isFile))
    .map(({ path }) => path);

export function outlineOf({ nodes }: Graph, files: Map<string, Digest | Failure>): Outline {
  const steps: string[] = [];
  // Nodes of one stage and setting share one object of parameters, in a planned graph as in a thawed one.
  const places = new Map<Json, number>();
  const stepOf = (node: Node) => {
    const { name: stage, version } = node.stage;
    let place = places.get(node.params);
    if (place === undefined) {
      places.set(node.params, (place = steps.length));
      steps.push(spellStep({ stage, version, params: splitParams(node).params }));
    }
    return place;
  };
  const reference = (input: Node | FileInput) => {
    const found = isFile(input) ? files.get(input.path) : input.id;
    return found === undefined || found instanceof Failure ? null : found;
  };
  return { steps, nodes: nodes.map((node) => [stepOf(node), mapInputs(node.inputs, reference)]) };
}

interface Options {
  /** Only these nodes and their ancestors are looked at, and only their files are read. */
  within?: Node[];
  /** The registered name of the study whose graph this is, for its index. */
  study?: string;
  onReadFile?: () => void;
}

export class CacheState {
  readonly outline: Outline;
  /** The digest of each of the user's files, or why it has none. */
  readonly files: Map<string, Digest | Failure>;
  /** What the stages that have records had to say. */
  readonly warnings = new Map<Node, string[]>();
  private readonly keys: (RecipeKey | undefined)[];
  private readonly outputs: (Digest | undefined)[];
  private readonly index?: RecordIndex;

  constructor(
    readonly graph: Graph,
    readonly store: Store,
    { within, study, onReadFile }: Options = {},
  ) {
    const nodes = within ? ancestry(graph, within, readBy) : graph.nodes;
    this.files = digestFiles(store, pathsReadBy(nodes), onReadFile);
    this.outline = outlineOf(graph, this.files);
    this.keys = graph.nodes.map(() => undefined);
    this.outputs = graph.nodes.map(() => undefined);
    this.index = study === undefined ? undefined : new RecordIndex(store, study, this.outline);
    for (const node of nodes) {
      const entry = this.index?.entry(node.id);
      this.keys[node.id] = entry?.key;
      if (entry) this.accept(node, entry);
      else this.lookUp(node);
    }
  }

  /** Leaves what it knows for the next run. */
  updateIndex(): void {
    this.index?.update((id) => {
      const key = this.keys[id];
      const output = this.outputs[id];
      return key && output && { key, output, warnings: this.warnings.get(this.graph.nodes[id]) ?? [] };
    });
  }

  /** Undefined until the output of every input is known. */
  key = ({ id }: Node) => (this.keys[id] ??= keyOfNode(this.outline, id, (input) => this.outputs[input]));

  /** The digest that later recipes name. Undefined while the node has no record. */
  output = ({ id }: Node) => this.outputs[id];

  /** Of an input of a node whose key is known. */
  digest = (input: Node | FileInput) => (isFile(input) ? this.files.get(input.path) : this.output(input)) as Digest;

  /** All that is known of how a node was made. */
  record(node: Node): StageRecord | undefined {
    const key = this.key(node);
    return key && this.store.record(key);
  }

  /** Asks the store again, unless the output is known. */
  lookUp(node: Node): Digest | undefined {
    const key = this.outputs[node.id] ? undefined : this.key(node);
    const found = key && this.store.gist(key);
    if (found) this.accept(node, found);
    return this.outputs[node.id];
  }

  accept(node: Node, { output, warnings }: Gist): void {
    this.outputs[node.id] ??= output;
    if (warnings.length > 0) this.warnings.set(node, warnings);
  }

  /** The node's file, if it is there. With `check`, only if every byte is as it was written. */
  find = (node: Node, check = false): Located | undefined => {
    const key = this.keys[node.id];
    const output = this.outputs[node.id];
    return key && output && this.store.findOutput(key, output, check);
  };

  fileFailure(node: Node): Failure | undefined {
    const found = allInputs(node).map((input) => isFile(input) && this.files.get(input.path));
    return found.find((one) => one instanceof Failure);
  }

  /**
   * The most that must run for the targets to have files: nodes with no record, and those whose deleted files these
   * read. An aid runs only for one of them. It is less where a stage turns out to give what it gave before.
   */
  pending(targets: Node[]): Node[] {
    const needsFile = new Set(targets);
    const pending: Node[] = [];
    const nodes = ancestry(this.graph, targets, readBy);
    const aids = mereAids(nodes, targets);
    for (const node of nodes.reverse()) {
      if (aids.has(node) && !needsFile.has(node)) continue;
      if (this.output(node) && (!needsFile.has(node) || this.find(node))) continue;
      pending.push(node);
      for (const parent of readBy(node)) needsFile.add(parent);
    }
    return pending.reverse();
  }
}
