/** Brings solves on one operator to a job together, so that they fill the lanes of its sweeps. */
import type { Node } from '../../plan/graph.js';
import { parentsOf, runsSolver } from '../../plan/nodes.js';
import { byMember, companies, companyOf, mostTogether, type Room } from '../estimate/company.js';

export class Companions {
  private readonly planned: Map<Node, Node[]>;
  private readonly left: Set<Node>;
  /** A worker that crashed may have had too many. */
  private readonly alone = new Set<Node>();
  private readonly keys = new Map<Node, string>();

  /** `unsolved` are the pending nodes without a record, in the order of work. */
  constructor(
    pending: Node[],
    unsolved: Node[],
    private readonly room: Room,
  ) {
    this.planned = byMember(companies(unsolved, room));
    this.left = new Set(pending.filter(runsSolver));
  }

  /** What a solve waits for beside its own inputs, so that its companions are ready when it is. */
  awaited = (node: Node) => (this.planned.get(node) ?? []).flatMap(parentsOf);

  ended(node: Node): void {
    this.left.delete(node);
    this.keys.delete(node);
  }

  keepAlone = (node: Node) => void this.alone.add(node);

  /** Any solve on the same operator will do, whether planned or not. */
  company = (node: Node) => ({
    room: this.alone.has(node) ? 0 : mostTogether(node, this.room, this.left.size) - 1,
    fits: (other: Node) => other.stage === node.stage && !this.alone.has(other) && this.key(other) === this.key(node),
  });

  private key(node: Node): string {
    if (!this.keys.has(node)) this.keys.set(node, companyOf(node));
    return this.keys.get(node) as string;
  }
}
