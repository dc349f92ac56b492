/** Cuts pending work into tasks that need nothing of each other. What would need two of them waits for a later round. */
import { groupBy, sumOf } from '../../../schemas/collections.js';
import type { Node } from '../../plan/graph.js';
import {
  configurationOf,
  familyOf,
  isDeflation,
  isInversion,
  readBy,
  runsSolver,
  usesKernels,
} from '../../plan/nodes.js';
import { byConfiguration, rankNodes } from '../../run/schedule/work-order.js';

export const isChain = ({ stage }: Node) => familyOf(stage.name) === 'generate';

/** What a task's retries are counted under: its trajectory, or the chain of generated fields. */
export const subjectOf = (node: Node) =>
  isChain(node) ? 'the generated fields' : `trajectory ${configurationOf(node)}`;

/** The same for a task, which may have several configurations. */
export function describeTask(taskNodes: Node[]): string {
  const all = [...new Set(taskNodes.flatMap((node) => configurationOf(node) ?? []))];
  if (all.length < 2 || isChain(taskNodes[0])) return subjectOf(taskNodes[0]);
  return `trajectories ${all[0]} to ${all.at(-1)}`;
}

/** The nodes of a task that nothing else in it reads. The rest are run only if these turn out to need them. */
export function sinksOf(taskNodes: Node[]): Node[] {
  const read = new Set(taskNodes.flatMap(readBy));
  return taskNodes.filter((node) => !read.has(node));
}

/** A task's nodes, with the pending nodes outside them that they are made from. */
export function withNeeds(taskNodes: Node[], pending: Set<Node>): Node[] {
  const all = new Set(taskNodes);
  for (const node of all) for (const parent of readBy(node)) if (pending.has(parent)) all.add(parent);
  return [...all];
}

/** `pending` without the failed nodes, all that is made from them, and the deleted files that only those would read. */
export function stillPossible(pending: Node[], failed: Set<number>, isWanted: (node: Node) => boolean): Node[] {
  const blocked = new Set(failed);
  for (const node of pending) if (readBy(node).some(({ id }) => blocked.has(id))) blocked.add(node.id);
  const read = new Set<Node>();
  const possible = pending.toReversed().filter((node) => {
    if (blocked.has(node.id) || !(read.has(node) || isWanted(node))) return false;
    for (const parent of readBy(node)) read.add(parent);
    return true;
  });
  return possible.reverse();
}

export interface Budget {
  /** On the clock, for one node in a task. */
  seconds(node: Node): number;
  /** For the task of this node. One node that is over it still gets a task. */
  limit(node: Node): number;
  hasRecord(node: Node): boolean;
}

/** Empty once only work on the whole ensemble is left. `pending` is in the order of the graph. */
export function splitWork(pending: Node[], budget: Budget): Node[][] {
  const isPending = new Set(pending);
  const needs = (node: Node) => readBy(node).filter((parent) => isPending.has(parent));
  const edges = groupBy(
    pending.flatMap((user) => needs(user).map((parent) => ({ parent, user }))),
    ({ parent }) => parent,
  );
  const ranks = rankNodes(pending, (node) => edges.get(node)?.map(({ user }) => user) ?? []);
  const inOrder = (nodes: Node[]) => nodes.toSorted((a, b) => (ranks.get(a) as number) - (ranks.get(b) as number));

  const feedsSolver = new Set<Node>();
  for (const node of pending.toReversed())
    if (runsSolver(node) || feedsSolver.has(node)) for (const parent of needs(node)) feedsSolver.add(parent);
  /** Heavy work on a field that no solve waits for, such as a measurement with no quarks. */
  const standsAlone = (node: Node) => usesKernels(node) && !feedsSolver.has(node) && node.stage.output.kind !== 'gauge';

  // What comes before any solve. Several tasks may need it; the first to get there makes it. Low modes take too
  // long for that: solves that do not fit in their task wait for the next round.
  const preparatory = new Set<Node>();
  for (const node of pending) {
    if (
      !runsSolver(node) &&
      !isDeflation(node) &&
      !isChain(node) &&
      !standsAlone(node) &&
      readBy(node).every((parent) => !isInversion(parent))
    )
      if (needs(node).every((parent) => preparatory.has(parent))) preparatory.add(node);
  }

  function fill(nodes: Node[], isShared: (node: Node) => boolean): Node[][] {
    const nodesByTask: Node[][] = [];
    let taskNodes = new Set<Node>();
    let spent = 0;
    for (const node of nodes) {
      const missing = needs(node).filter((parent) => !isShared(parent));
      if (missing.some((parent) => !taskNodes.has(parent))) continue;
      const isCheap = budget.seconds(node) < 0.01 * spent && missing.length > 0;
      if (taskNodes.size > 0 && !isCheap && spent + budget.seconds(node) > budget.limit(node)) {
        if (missing.length > 0) continue;
        nodesByTask.push([...taskNodes]);
        [taskNodes, spent] = [new Set(), 0];
      }
      taskNodes.add(node);
      spent += budget.seconds(node);
    }
    return taskNodes.size > 0 ? [...nodesByTask, [...taskNodes]] : nodesByTask;
  }

  const isCommon = (node: Node) => preparatory.has(node) && node.trajectory === undefined;
  const configurations = byConfiguration(pending.filter((node) => !isChain(node))).flatMap((group) => {
    if (group.some((node) => needs(node).some(isChain))) return [];
    if (sumOf(group, budget.seconds) <= budget.limit(group[0])) return fill(inOrder(group), isCommon);
    // The field is made ready first, or all tasks would wait for the one that fixes its gauge.
    const field = group.filter((node) => preparatory.has(node) && node.stage.output.kind === 'gauge');
    if (field.some((node) => !budget.hasRecord(node))) return fill(field, isCommon);
    const rest = group.filter((node) => !preparatory.has(node));
    return fill(inOrder(rest), (node) => preparatory.has(node));
  });
  return [...fill(pending.filter(isChain), isCommon), ...configurations];
}
