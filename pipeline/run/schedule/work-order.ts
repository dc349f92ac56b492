/** The order of work: one configuration after another, and in each, every field is used as soon as it can be. */
import { groupBy, sumOf } from '../../../schemas/collections.js';
import type { Graph, Node } from '../../plan/graph.js';
import { ancestry, configurationOf, isParallel, readBy } from '../../plan/nodes.js';

/** The nodes of each configuration, in rising order of trajectory. */
export const byConfiguration = (nodes: Node[]) =>
  [...groupBy(nodes, configurationOf).values()]
    .filter(([{ trajectory }]) => trajectory !== undefined)
    .sort(([{ trajectory: a = 0 }], [{ trajectory: b = 0 }]) => a - b);

/** For each node, those that read it on the way to the targets. They are found when first asked for. */
export function usersWithin(graph: Graph, targets: Node[]): (node: Node) => Node[] {
  const find = () => {
    const edges = ancestry(graph, targets, readBy).flatMap((user) => readBy(user).map((parent) => ({ parent, user })));
    const groups = groupBy(edges, ({ parent }) => parent);
    return new Map([...groups].map(([node, all]) => [node, all.map(({ user }) => user)]));
  };
  let users: Map<Node, Node[]> | undefined;
  return (node) => (users ??= find()).get(node) ?? [];
}

/** Depth first from the last stages of each configuration. All that reads one propagator comes together. */
export function rankNodes(nodes: Node[], usersOf: (node: Node) => Node[]): Map<Node, number> {
  const ranks = new Map<Node, number>();
  const visit = (root: Node) => {
    const follow = [root];
    for (const next of follow) {
      for (const stack = [next]; stack.length > 0;) {
        const node = stack[stack.length - 1];
        const waiting = ranks.has(node) ? [] : readBy(node).filter((parent) => !ranks.has(parent));
        for (const parent of waiting.reverse()) stack.push(parent);
        if (waiting.length > 0 || ranks.has(stack.pop() as Node)) continue;
        ranks.set(node, ranks.size);
        if (isParallel(node))
          for (const user of usersOf(node)) if (user.trajectory === root.trajectory) follow.push(user);
      }
    }
  };
  for (const group of byConfiguration(nodes)) {
    for (const node of group) if (usersOf(node).every((user) => user.trajectory !== node.trajectory)) visit(node);
  }
  for (const node of nodes) if (!ranks.has(node)) visit(node);
  return ranks;
}

/** Lets only a few configurations be under way at once, so that memory and disk do not grow with the ensemble. */
export class Window {
  private readonly open = new Set<Node[]>();
  private readonly waiting: { group: Node[]; enter: () => void }[] = [];

  constructor(
    private readonly width: () => number,
    private readonly diskCap = Infinity,
  ) {}

  /** Calls `act` for every node that belongs to a configuration. Its failures are for others to report. */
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

  advance(): void {
    while (this.waiting.length > 0 && this.open.size < this.width()) {
      const { group, enter } = this.waiting[0];
      if (this.open.size > 0 && sumOf([...this.open, group].flat(), ({ cost }) => cost.disk) > this.diskCap) return;
      this.waiting.shift();
      this.open.add(group);
      enter();
    }
  }
}
