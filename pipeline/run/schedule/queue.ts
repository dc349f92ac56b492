/** Hands a run's job slots to the nodes that are ready, the earliest in the order of work first. */
import type { Node } from '../../plan/graph.js';
import type { JobSlot } from '../execute/job-slot.js';

export class Queue {
  private readonly idle: JobSlot[];
  private readonly ready: { node: Node; start: (slot: JobSlot) => void }[] = [];
  private sorted = true;
  private due = false;

  /** A node that `admit` turns down holds up those behind it, until a slot comes back. */
  constructor(
    slots: JobSlot[],
    private readonly rank: (node: Node) => number,
    private readonly admit: (node: Node) => boolean,
  ) {
    this.idle = [...slots];
  }

  async withSlot<Value>(node: Node, use: (slot: JobSlot) => Promise<Value>): Promise<Value> {
    const slot = await new Promise<JobSlot>((start) => {
      this.ready.push({ node, start });
      this.sorted = false;
      this.wake();
    });
    try {
      return await use(slot);
    } finally {
      this.idle.push(slot);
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
      next.start(this.idle.pop() as JobSlot);
    }
  }
}
