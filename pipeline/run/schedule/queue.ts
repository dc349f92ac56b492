/** Hands a run's job slots to the nodes that are ready, the earliest in the order of work first. */
import type { Node } from '../../plan/graph.js';
import type { JobSlot } from '../execute/job-slot.js';

export interface Rules {
  rank(node: Node): number;
  /** A node that is turned down holds up those behind it, until a slot comes back. */
  admit(node: Node): boolean;
  /** How many more may share this node's slot, and which. */
  company(node: Node): { room: number; fits(other: Node): boolean };
}

export class Queue {
  private readonly idle: JobSlot[];
  private readonly users = new Map<JobSlot, number>();
  /** The earliest last. */
  private readonly ready: { node: Node; start: (slot: JobSlot) => void }[] = [];
  private sorted = true;
  private due = false;

  constructor(
    slots: JobSlot[],
    private readonly rules: Rules,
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
      const left = (this.users.get(slot) as number) - 1;
      this.users.set(slot, left);
      if (left === 0) this.idle.push(slot);
      this.wake();
    }
  }

  /** A turn of the event loop later, so that what a finished node has made ready is in the queue by then. */
  private wake() {
    if (!this.due) setImmediate(() => this.dispatch());
    this.due = true;
  }

  private dispatch() {
    const { ready, rules } = this;
    this.due = false;
    if (!this.sorted) ready.sort((a, b) => rules.rank(b.node) - rules.rank(a.node));
    this.sorted = true;
    for (let next; this.idle.length > 0 && (next = ready.at(-1)) && rules.admit(next.node);) {
      const group = ready.splice(-1);
      const { room, fits } = rules.company(next.node);
      for (let place = ready.length - 1; place >= 0 && group.length <= room; place--) {
        if (!fits(ready[place].node)) continue;
        if (!rules.admit(ready[place].node)) break;
        group.push(...ready.splice(place, 1));
      }
      const slot = this.idle.pop() as JobSlot;
      this.users.set(slot, group.length);
      for (const { start } of group) start(slot);
    }
  }
}
