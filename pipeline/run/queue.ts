/** Hands a run's lanes to the nodes that are ready, the earliest in the order of work first. */
import type { Node } from '../plan/graph.js';
import type { Lane } from './lane.js';

export class Queue {
  private readonly idle: Lane[];
  private readonly ready: { node: Node; start: (lane: Lane) => void }[] = [];
  private sorted = true;
  private due = false;

  /** A node that `admit` turns down holds up those behind it, until a lane comes back. */
  constructor(
    lanes: Lane[],
    private readonly rank: (node: Node) => number,
    private readonly admit: (node: Node) => boolean,
  ) {
    this.idle = [...lanes];
  }

  async withLane<Value>(node: Node, use: (lane: Lane) => Promise<Value>): Promise<Value> {
    const lane = await new Promise<Lane>((start) => {
      this.ready.push({ node, start });
      this.sorted = false;
      this.wake();
    });
    try {
      return await use(lane);
    } finally {
      this.idle.push(lane);
      this.wake();
    }
  }

  /** A turn of the event loop later, so that what a finished node has made ready is in the queue by then. */
  private wake() {
    if (!this.due) setImmediate(() => this.dispatch());
    this.due = true;
  }

  private dispatch() {
    this.due = false;
    if (!this.sorted) this.ready.sort((a, b) => this.rank(b.node) - this.rank(a.node));
    this.sorted = true;
    for (let next; this.idle.length > 0 && (next = this.ready.at(-1)) && this.admit(next.node); this.ready.pop()) {
      next.start(this.idle.pop() as Lane);
    }
  }
}
