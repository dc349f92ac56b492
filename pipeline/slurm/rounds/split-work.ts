/**
 * Divides the pending nodes among the tasks of a round. They are first split into *pieces*, each within one configuration
 * and independent of the others. A node that needs two pieces waits for a later round. Then pieces are joined into tasks.
 */
import { groupBy, sumOf } from '../../../schemas/collections.js';
import type { Node } from '../../plan/graph.js';
import {
  configurationOf,
  isChained,
  isCostly,
  isGaugeField,
  isParallel,
  readBy,
  usesKernels,
} from '../../plan/nodes.js';
import { byConfiguration, rankNodes } from '../../run/schedule/work-order.js';

/**
 * The name under which a node's retries are counted: its configuration, or the whole Markov chain. These names are stored
 * with a run, so they must not be reworded.
 */
export const subjectOf = (node: Node) =>
  isChained(node) ? 'the generated fields' : `trajectory ${configurationOf(node)}`;

/** What messages call a task. It may have several configurations. */
export function describeTask(task: Node[]): string {
  if (isChained(task[0])) return 'the generated configurations';
  const configurations = [...new Set(task.flatMap((node) => configurationOf(node) ?? []))];
  if (configurations.length < 2) return subjectOf(task[0]);
  return `trajectories ${configurations[0]} to ${configurations.at(-1)}`;
}

/** The nodes that no other of these nodes reads. As targets of a task, they make it run the others if it needs them. */
export function unreadNodes(nodes: Node[]): Node[] {
  const read = new Set(nodes.flatMap(readBy));
  return nodes.filter((node) => !read.has(node));
}

/** These nodes, and all the pending nodes that they are made from. */
export function withPendingInputs(nodes: Node[], pending: Set<Node>): Node[] {
  const all = new Set(nodes);
  for (const node of all) for (const input of readBy(node)) if (pending.has(input)) all.add(input);
  return [...all];
}

/** Leaves out of `pending` the failed nodes, all that is made from them, and unwanted nodes that only those would read. */
export function stillPossible(pending: Node[], failed: Set<number>, isWanted: (node: Node) => boolean): Node[] {
  const blocked = new Set(failed);
  for (const node of pending) if (readBy(node).some(({ id }) => blocked.has(id))) blocked.add(node.id);
  const read = new Set<Node>();
  const possible: Node[] = [];
  for (const node of pending.toReversed()) {
    if (blocked.has(node.id) || !(read.has(node) || isWanted(node))) continue;
    possible.push(node);
    for (const input of readBy(node)) read.add(input);
  }
  return possible.reverse();
}

interface Budget {
  /** The wall-clock time that a node adds to its task. */
  seconds(node: Node): number;
  /** The seconds that the piece with this node may take. A single node that takes longer still gets a piece. */
  limit(node: Node): number;
  hasRecord(node: Node): boolean;
}

/**
 * The nodes that come before any parallel work, as gauge fields and sources come before the solves. Several pieces may
 * need such a node, and the first task to reach it makes it.
 */
function findPreparations(pending: Node[], pendingInputs: (node: Node) => Node[]): Set<Node> {
  const beforeParallelWork = new Set<Node>();
  for (const node of pending.toReversed())
    if (isParallel(node) || beforeParallelWork.has(node))
      for (const input of pendingInputs(node)) beforeParallelWork.add(input);
  const preparations = new Set<Node>();
  for (const node of pending) {
    if (isParallel(node) || isChained(node) || readBy(node).some(isParallel)) continue;
    // Tasks must not wait for each other's costly nodes, such as low modes. And a measurement with no quarks prepares nothing.
    const needsOwnPiece = isCostly(node) || (usesKernels(node) && !beforeParallelWork.has(node));
    if (needsOwnPiece && !isGaugeField(node)) continue;
    if (pendingInputs(node).every((input) => preparations.has(input))) preparations.add(node);
  }
  return preparations;
}

/** `pending` is in the order of the graph. The result is empty when only work on the whole ensemble is left. */
export function splitWork(pending: Node[], budget: Budget): Node[][] {
  const isPending = new Set(pending);
  const pendingInputs = (node: Node) => readBy(node).filter((input) => isPending.has(input));
  const edges = pending.flatMap((user) => pendingInputs(user).map((input) => ({ input, user })));
  const edgesFrom = groupBy(edges, ({ input }) => input);
  const ranks = rankNodes(pending, (node) => edgesFrom.get(node)?.map(({ user }) => user) ?? []);
  const inWorkOrder = (nodes: Node[]) => nodes.toSorted((a, b) => (ranks.get(a) as number) - (ranks.get(b) as number));
  const preparations = findPreparations(pending, pendingInputs);

  /** Each node goes into the piece that has its pending inputs, except those that `isShared`, which any task may make. */
  function cutIntoPieces(nodes: Node[], isShared: (node: Node) => boolean): Node[][] {
    const pieces: Node[][] = [];
    let piece = new Set<Node>();
    let spent = 0;
    for (const node of nodes) {
      const inputs = pendingInputs(node).filter((input) => !isShared(input));
      if (inputs.some((input) => !piece.has(input))) continue;
      const seconds = budget.seconds(node);
      // A quick node, such as a contraction, stays with its inputs even beyond the limit. That saves a round.
      const isQuick = inputs.length > 0 && seconds < 0.01 * spent;
      if (piece.size > 0 && !isQuick && spent + seconds > budget.limit(node)) {
        if (inputs.length > 0) continue;
        pieces.push([...piece]);
        piece = new Set();
        spent = 0;
      }
      piece.add(node);
      spent += seconds;
    }
    return piece.size > 0 ? [...pieces, [...piece]] : pieces;
  }

  const isPreparation = (node: Node) => preparations.has(node);
  const isForAllConfigurations = (node: Node) => isPreparation(node) && node.trajectory === undefined;
  const ofConfigurations = byConfiguration(pending.filter((node) => !isChained(node))).flatMap((nodes) => {
    const awaitsGeneration = nodes.some((node) => pendingInputs(node).some(isChained));
    if (awaitsGeneration) return [];
    const fitsOneTask = sumOf(nodes, budget.seconds) <= budget.limit(nodes[0]);
    if (fitsOneTask) return cutIntoPieces(inWorkOrder(nodes), isForAllConfigurations);
    // The gauge field gets a round of its own. Otherwise all the tasks would wait for the one that fixes its gauge.
    const gaugeFields = nodes.filter((node) => isPreparation(node) && isGaugeField(node));
    if (gaugeFields.some((node) => !budget.hasRecord(node))) return cutIntoPieces(gaugeFields, isForAllConfigurations);
    return cutIntoPieces(inWorkOrder(nodes.filter((node) => !isPreparation(node))), isPreparation);
  });
  return [...cutIntoPieces(pending.filter(isChained), isForAllConfigurations), ...ofConfigurations];
}

/** How many nodes of a piece can run side by side. */
export const parallelism = (piece: Node[]) => Math.max(1, piece.filter(isParallel).length);

/**
 * Joins pieces into tasks of about equal parallelism. Each has at least the `wanted` parallelism if there is that much
 * work, unless `fits` says that it would take too long. A piece of the Markov chain is always a task by itself.
 */
export function joinPieces(pieces: Node[][], wanted: number, fits: (pieces: Node[][]) => boolean): Node[][][] {
  const chainTasks = pieces.filter(([node]) => isChained(node)).map((piece) => [piece]);
  const joinable = pieces.filter(([node]) => !isChained(node));
  const tasks: Node[][][] = [];
  let unassigned = sumOf(joinable, parallelism);
  let roomInTask = 0;
  for (const piece of joinable) {
    const task = tasks.at(-1);
    if (task && roomInTask > 0 && fits([...task, piece])) task.push(piece);
    else {
      tasks.push([piece]);
      const tasksLeft = Math.max(1, Math.floor(unassigned / wanted));
      roomInTask = unassigned / tasksLeft;
    }
    unassigned -= parallelism(piece);
    roomInTask -= parallelism(piece);
  }
  return [...chainTasks, ...tasks];
}
