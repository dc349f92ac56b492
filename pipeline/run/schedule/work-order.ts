/** The order of work: one configuration after another, and within each, every field is used as soon as it can be. */
import { groupBy, sumOf } from '../../../schemas/collections.js';
import type { Graph, Node } from '../../plan/graph.js';
import { ancestry, configurationOf, isParallel, readBy } from '../../plan/nodes.js';

/** The nodes of each configuration, in rising order of trajectory. */
export const byConfiguration = (nodes: Node[]) =>
  [...groupBy(nodes, configurationOf).values()]
    .filter(([{ trajectory }]) => trajectory !== undefined)
    .sort(([{ trajectory: a = 0 }], [{ trajectory: b = 0 }]) => a - b);

/** Gives a function that lists the nodes which read a node's output, among those that the targets need. */
export function usersWithin(graph: Graph, targets: Node[]): (node: Node) => Node[] {
  const find = () => {
    const edges = ancestry(graph, targets, readBy).flatMap((user) => readBy(user).map((parent) => ({ parent, user })));
    const groups = groupBy(edges, ({ parent }) => parent);
    return new Map([...groups].map(([node, all]) => [node, all.map(({ user }) => user)]));
  };
  let users: Map<Node, Node[]> | undefined;
  return (node) => (users ??= find()).get(node) ?? [];
}

/**
 * Numbers the nodes in the order of work: depth first, from the last nodes of each configuration. All that read one
 * propagator come straight after it, so that it can be deleted early.
 */
export function rankNodes(nodes: Node[], usersOf: (node: Node) => Node[]): Map<Node, number> {
  const ranks = new Map<Node, number>();
  const visit = (root: Node) => {
    const queue = [root];
    for (const next of queue) {
      // This ranks `next` after its ancestors. A chain of fields is too long for recursion.
      const stack = [next];
      while (stack.length > 0) {
        const node = stack[stack.length - 1];
        const unranked = ranks.has(node) ? [] : readBy(node).filter((parent) => !ranks.has(parent));
        for (const parent of unranked.reverse()) stack.push(parent);
        if (unranked.length > 0) continue;
        stack.pop();
        if (ranks.has(node)) continue;
        ranks.set(node, ranks.size);
        if (isParallel(node))
          for (const user of usersOf(node)) if (user.trajectory === root.trajectory) queue.push(user);
      }
    }
  };
  const isLastOfConfiguration = (node: Node) => usersOf(node).every((user) => user.trajectory !== node.trajectory);
  for (const node of byConfiguration(nodes).flat()) if (isLastOfConfiguration(node)) visit(node);
  for (const node of nodes) if (!ranks.has(node)) visit(node);
  return ranks;
}

/** Lets only a few configurations be under way at once, so that memory and disk do not grow with the ensemble. */
export class ConfigurationGate {
  private readonly open = new Set<Node[]>();
  private readonly waiting: { group: Node[]; enter: () => void }[] = [];

  constructor(
    private readonly mostOpen: () => number,
    private readonly diskCap = Infinity,
  ) {}

  /** Calls `act` for the nodes of each configuration, when it is let in. Errors are ignored: the caller meets them later. */
  async pass(nodes: Node[], act: (node: Node) => Promise<unknown>): Promise<void> {
    const passes = byConfiguration(nodes).map(async (group) => {
      await new Promise<void>((enter) => this.waiting.push({ group, enter }));
      await Promise.allSettled(group.map(act));
      this.open.delete(group);
      this.advance();
    });
    this.advance();
    await Promise.all(passes);
  }

  /** Lets in as many waiting configurations as there is room for. */
  advance(): void {
    while (this.waiting.length > 0 && this.open.size < this.mostOpen()) {
      const { group, enter } = this.waiting[0];
      if (this.open.size > 0 && sumOf([...this.open, group].flat(), ({ cost }) => cost.disk) > this.diskCap) return;
      this.waiting.shift();
      this.open.add(group);
      enter();
    }
  }
}
