/** Compares a graph with a store: which nodes have records, and which must run. It changes nothing in the graph. */
import { digestFiles } from '../../artifacts/file-digests.js';
import { keyOfNode } from '../../artifacts/stored-graph.js';
import { serialiseSetting } from '../../artifacts/recipe.js';
import { RecordIndex, type RecordSummary } from '../../artifacts/record-index.js';
import type { Located, RemoteOutput, Store } from '../../artifacts/store.js';
import type { Json } from '../../schemas/artifact.js';
import { Failure } from '../../schemas/errors.js';
import { mapInputs, type Digest, type StoredGraph, type RecipeKey, type StageRecord } from '../../schemas/record.js';
import type { FileInput, Graph, Node } from '../plan/graph.js';
import {
  allInputs,
  ancestry,
  isFile,
  lockedInputsOf,
  onlyUnhashedInputs,
  readBy,
  readsFiles,
  splitParams,
} from '../plan/nodes.js';
import { isAbsent } from '../plan/study-inputs.js';

export const pathsReadBy = (nodes: Node[]) =>
  nodes
    .filter(readsFiles)
    .flatMap((node) => allInputs(node).filter(isFile))
    .map(({ path }) => path);

/** The graph in the form that a store keeps. `files` has the digests of the user's files. */
export function toStoredGraph({ nodes }: Graph, files: Map<string, Digest | Failure>): StoredGraph {
  const steps: string[] = [];
  // Nodes with the same stage and parameters share one object of parameters, also in a graph that Slurm's jobs read back.
  const places = new Map<Json, number>();
  const stepOf = (node: Node) => {
    const { name: stage, version } = node.stage;
    let place = places.get(node.params);
    if (place === undefined) {
      place = steps.length;
      places.set(node.params, place);
      steps.push(serialiseSetting({ stage, version, params: splitParams(node).params }));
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
  readonly storedGraph: StoredGraph;
  /** The digest of each of the user's files, or why it has none. */
  readonly files: Map<string, Digest | Failure>;
  /** The paths of those `files` that are not there, and whose digests are from a lock. */
  readonly absent = new Set<string>();
  /** The warnings in the nodes' records. */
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
    for (const [path, digest] of lockedInputsOf(nodes)) {
      if (!(this.files.get(path) instanceof Failure && isAbsent(path))) continue;
      this.files.set(path, digest);
      this.absent.add(path);
    }
    this.storedGraph = toStoredGraph(graph, this.files);
    this.keys = graph.nodes.map(() => undefined);
    this.outputs = graph.nodes.map(() => undefined);
    this.index = study === undefined ? undefined : new RecordIndex(store, study, this.storedGraph);
    for (const node of nodes) {
      const entry = this.index?.entry(node.id);
      this.keys[node.id] = entry?.key;
      if (entry) this.accept(node, entry);
      else this.lookUp(node);
    }
  }

  /** Saves the keys and outputs that are known, so that the next run need not read their records. */
  updateIndex(): void {
    this.index?.update((id) => {
      const key = this.keys[id];
      const output = this.outputs[id];
      return key && output && { key, output, warnings: this.warnings.get(this.graph.nodes[id]) ?? [] };
    });
  }

  /** Undefined until the output of every input is known. */
  key = ({ id }: Node) => (this.keys[id] ??= keyOfNode(this.storedGraph, id, (input) => this.outputs[input]));

  /** The digest that later recipes name. Undefined while the node has no record. */
  output = ({ id }: Node) => this.outputs[id];

  /** The digest of an input, for a node whose key is known. */
  digest = (input: Node | FileInput) => (isFile(input) ? this.files.get(input.path) : this.output(input)) as Digest;

  /** All that is known of how a node was made. */
  record(node: Node): StageRecord | undefined {
    const key = this.key(node);
    return key && this.store.record(key);
  }

  /** The node's output. If that is not known yet, this asks the store again, since another run may have made it. */
  lookUp(node: Node): Digest | undefined {
    const found = this.outputs[node.id] ? undefined : this.record(node);
    if (found) this.accept(node, found);
    return this.outputs[node.id];
  }

  accept(node: Node, { output, warnings }: RecordSummary): void {
    this.outputs[node.id] ??= output;
    if (warnings.length > 0) this.warnings.set(node, warnings);
  }

  /** The node's file, if it is there. With `check`, only if every byte is as it was written. */
  find = (node: Node, check = false): Located | undefined => {
    const key = this.keys[node.id];
    const output = this.outputs[node.id];
    return key && output && this.store.findOutput(key, output, check);
  };

  /** The node's output, if it is known and a remote store has its file. */
  findRemote = (node: Node): RemoteOutput | undefined => {
    const key = this.keys[node.id];
    return key && this.outputs[node.id] && this.store.findRemote(key);
  };

  /** Whether the node's file is there or can be fetched, so that the node need not run. */
  hasFile = (node: Node, check = false) => (this.find(node, check) ?? this.findRemote(node)) !== undefined;

  /** Why one of the user's files that the node reads cannot be read, if so. */
  fileFailure(node: Node): Failure | undefined {
    const found = allInputs(node).map((input) => isFile(input) && this.files.get(input.path));
    return found.find((one) => one instanceof Failure);
  }

  /**
   * The nodes that may have to run for the targets to have files: those with no record, and those with a deleted file
   * that one of them reads. Fewer run if a stage turns out to give an output that it gave before.
   */
  pending(targets: Node[]): Node[] {
    const needsFile = new Set(targets);
    const pending: Node[] = [];
    const nodes = ancestry(this.graph, targets, readBy);
    const onDemand = onlyUnhashedInputs(nodes, targets);
    for (const node of nodes.reverse()) {
      if (onDemand.has(node) && !needsFile.has(node)) continue;
      if (this.output(node) && (!needsFile.has(node) || this.hasFile(node))) continue;
      pending.push(node);
      for (const parent of readBy(node)) needsFile.add(parent);
    }
    return pending.reverse();
  }
}
