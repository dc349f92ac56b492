/**
 * Batches: tasks of one stage that a job runs at once, as solves on one operator do to fill the lanes of a vector.
 * A stage declares which of its tasks can form a batch (`Stage.batching`). This file decides which of them do.
 * For `delegated` tasks, a batch is one file for the other program, and a *launch* is all that one run of it is given.
 */
import { groupBy } from '../../schemas/collections.js';
import type { Node } from '../plan/graph.js';
import { configurationOf, isGaugeField, parentsOf } from '../plan/nodes.js';

/** What limits the size of a batch. */
export interface BatchLimits {
  /** The lanes of a vector. */
  width: number;
  jobs: number;
  /** The bytes that each job may take. */
  memory: number;
}

export type BatchSizeOf = (node: Node) => number;

const isBatchable = ({ stage }: Node) => stage.batching !== undefined;

/** The largest number of batchable nodes on any path from a gauge field to this node. */
function depthOf(node: Node): number {
  if (isGaugeField(node)) return 0;
  return Math.max(0, ...parentsOf(node).map((parent) => depthOf(parent) + (isBatchable(parent) ? 1 : 0)));
}

/** Parameters as text, without those in which the tasks of a batch may differ. */
export function sharedParams({ batching }: Node['stage'], params: unknown): string {
  const shared = Object.entries(params as object).filter(([name]) => !batching?.varyingParams.includes(name));
  return JSON.stringify(shared.sort());
}

/** Equal for nodes that can be in one batch. Their equal depth ensures that none of them is made from another. */
function batchKey(node: Node): string {
  const { stage, params } = node;
  const inputs = Object.entries({ ...node.inputs, ...node.aids });
  const shared = inputs.filter(([name]) => !stage.batching?.varyingInputs.includes(name));
  const ids = shared.flatMap(([, input]) => input as Node | Node[]).map(({ id }) => id);
  return JSON.stringify([stage.name, sharedParams(stage, params), ids, depthOf(node)]);
}

export const batchMemory = ({ cost }: Node, size: number) => cost.memory + (size - 1) * (cost.companionMemory ?? 0);

/** As many as fill the lanes, but no more than fit in memory, and few enough to give every job some of the `tasksLeft`. */
function largestBatch(node: Node, { width, jobs, memory }: BatchLimits, tasksLeft: number): number {
  // Here a delegated task is only completed, and that is done for one task at a time.
  if (node.delegated) return 1;
  let size = node.stage.batching?.idealSize(node.params, width) ?? 1;
  while (size > 1 && batchMemory(node, size) > memory) size /= 2;
  return Math.min(size, Math.max(1, Math.ceil(tasksLeft / jobs)));
}

/** Cuts the nodes into batches, in the order given. */
export function cutIntoBatches(nodes: Node[], sizeFor: (node: Node) => number): Node[][] {
  const batches: Node[][] = [];
  for (const compatible of groupBy(nodes, batchKey).values()) {
    const size = sizeFor(compatible[0]);
    for (let start = 0; start < compatible.length; start += size) batches.push(compatible.slice(start, start + size));
  }
  return batches;
}

/** The batches that the nodes will run in. Nodes that would run alone are left out. */
export function planBatches(nodes: Node[], limits: BatchLimits): Node[][] {
  const batchable = nodes.filter(isBatchable);
  const sizeFor = (node: Node) => largestBatch(node, limits, batchable.length);
  const candidates = batchable.filter((node) => sizeFor(node) > 1);
  return cutIntoBatches(candidates, sizeFor).filter(({ length }) => length > 1);
}

/** Equal for delegated nodes that can be in one launch. So sequential solves follow in a launch of their own. */
export const launchKey = (node: Node) => `${configurationOf(node)} ${node.delegated?.lattice} ${depthOf(node)}`;

export function planLaunches(nodes: Node[]): Node[][] {
  const delegated = nodes.filter((node) => node.delegated);
  return [...groupBy(delegated, launchKey).values()];
}

const byMember = (batches: Node[][]) => new Map(batches.flatMap((batch) => batch.map((node) => [node, batch])));

/** For estimates: the size of the batch that each pending node is expected to run in. */
export function expectedBatchSizes(pending: Node[], limits: BatchLimits): BatchSizeOf {
  const batchOf = byMember(planBatches(pending, limits));
  return (node) => batchOf.get(node)?.length ?? 1;
}

/** Forms the batches of a run. The planned ones only decide what to wait for: any compatible nodes may run together. */
export class Batcher {
  private readonly plannedBatchOf: Map<Node, Node[]>;
  private readonly plannedLaunchOf: Map<Node, Node[]>;
  private readonly unfinished: Set<Node>;
  private readonly alone = new Set<Node>();
  private readonly keys = new Map<Node, string>();

  /** `unrecorded` are the pending nodes that have no record, in the order of work. */
  constructor(
    pending: Node[],
    unrecorded: Node[],
    private readonly limits: BatchLimits,
  ) {
    this.plannedBatchOf = byMember(planBatches(unrecorded, limits));
    this.plannedLaunchOf = byMember(planLaunches(pending));
    this.unfinished = new Set(pending.filter(isBatchable));
  }

  /** The inputs of a node's whole planned batch. The node waits for them, so that all the batch is ready at once. */
  inputsOfBatch = (node: Node) => (this.plannedBatchOf.get(node) ?? []).flatMap(parentsOf);

  /** The nodes that will share a launch with this delegated node. Every node of a launch gets the same array. */
  launchOf = (node: Node) => this.plannedLaunchOf.get(node) ?? [node];

  ended(node: Node): void {
    this.unfinished.delete(node);
    this.keys.delete(node);
  }

  /** For a node whose worker crashed, since its batch may have taken too much memory. */
  keepAlone = (node: Node) => void this.alone.add(node);

  /** The most nodes, this one included, that a batch begun by this node may have. */
  sizeFor = (node: Node) => (this.alone.has(node) ? 1 : largestBatch(node, this.limits, this.unfinished.size));

  canJoin = (first: Node, other: Node) =>
    other.stage === first.stage && !this.alone.has(other) && this.key(other) === this.key(first);

  private key(node: Node): string {
    if (!this.keys.has(node)) this.keys.set(node, batchKey(node));
    return this.keys.get(node) as string;
  }
}
