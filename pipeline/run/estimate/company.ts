/** Which solves may share their sweeps, and how many at a time. */
import { groupBy } from '../../../schemas/collections.js';
import type { FermionAction } from '../../../schemas/physics.js';
import { sidesToFill } from '../../../stages/propagators/invert/cost.js';
import type { Node } from '../../plan/graph.js';
import { parentsOf, runsSolver } from '../../plan/nodes.js';

/** What a run has for its solves. */
export interface Room {
  /** The lanes of a vector. */
  width: number;
  jobs: number;
  /** The bytes that each job may take. */
  memory: number;
}

const actionOf = ({ params }: Node) => (params as { action: FermionAction }).action;

/** The most solves before this node along one line of its ancestry. */
const depthOf = (node: Node): number =>
  node.stage.output.kind === 'gauge'
    ? 0
    : Math.max(0, ...parentsOf(node).map((one) => depthOf(one) + +runsSolver(one)));

/** Equal for solves that differ in their source alone, and of which none can be made from another. */
export function companyOf(node: Node): string {
  const shared = Object.entries({ ...node.inputs, ...node.aids }).filter(([name]) => name !== 'source');
  const ids = shared.map(([, input]) => (input as Node).id);
  return JSON.stringify([node.stage.name, { ...(node.params as object), column: 0 }, ids, depthOf(node)]);
}

export const memoryOf = ({ cost }: Node, together: number) =>
  cost.memory + (together - 1) * (cost.companionMemory ?? 0);

/** As many as fill the lanes, but no more than fit in memory, nor so many that a job idles while `left` solves remain. */
export function mostTogether(node: Node, { width, jobs, memory }: Room, left = Infinity): number {
  if (!node.stage.runTogether) return 1;
  let most = sidesToFill(actionOf(node).ls, width);
  while (most > 1 && memoryOf(node, most) > memory) most /= 2;
  return Math.min(most, Math.max(1, Math.ceil(left / jobs)));
}

/** The solves in groups that go together, in the order given. Those that go alone are left out. */
export function companies(nodes: Node[], room: Room): Node[][] {
  const solves = nodes.filter(runsSolver);
  const most = (node: Node) => mostTogether(node, room, solves.length);
  const sociable = solves.filter((node) => most(node) > 1);
  return [...groupBy(sociable, companyOf).values()]
    .flatMap((alike) => {
      const size = most(alike[0]);
      return Array.from({ length: Math.ceil(alike.length / size) }, (_, n) => alike.slice(n * size, (n + 1) * size));
    })
    .filter(({ length }) => length > 1);
}

/** For each solve of a company, the whole company. */
export const byMember = (groups: Node[][]) => new Map(groups.flatMap((group) => group.map((node) => [node, group])));

/** How many solves each pending node is expected to be one of. */
export type Together = (node: Node) => number;

export function expectedTogether(pending: Node[], room: Room): Together {
  const groups = byMember(companies(pending, room));
  return (node) => groups.get(node)?.length ?? 1;
}
