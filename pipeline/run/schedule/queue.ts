/** Hands a run's job slots to the nodes that are ready, the earliest in the order of work first. */
import type { Node } from '../../plan/graph.js';
import type { Batcher } from '../batches.js';
import type { JobSlot } from '../execute/job-slot.js';

export interface QueueRules {
  /** The node's place in the order of work. */
  rank(node: Node): number;
  /** Whether the node may start now. If not, the nodes behind it wait too, until a running node ends. */
  admit(node: Node): boolean;
  batcher: Batcher;
}

interface Waiting {
  node: Node;
  start: (slot: JobSlot) => void;
}

export class Queue {
  private readonly idle: JobSlot[];
  /** For each slot, how many nodes of its batch have not yet ended. */
  private readonly running = new Map<JobSlot, number>();
  /** The earliest in the order of work is the last here. */
  private readonly ready: Waiting[] = [];
  private isSorted = true;
  private isDispatchDue = false;

  constructor(
    slots: JobSlot[],
    private readonly rules: QueueRules,
  ) {
    this.idle = [...slots];
  }

  async withSlot<Value>(node: Node, use: (slot: JobSlot) => Promise<Value>): Promise<Value> {
    const slot = await new Promise<JobSlot>((start) => {
      this.ready.push({ node, start });
      this.isSorted = false;
      this.dispatchSoon();
    });
    try {
      return await use(slot);
    } finally {
      const left = (this.running.get(slot) as number) - 1;
      this.running.set(slot, left);
      if (left === 0) this.idle.push(slot);
      this.dispatchSoon();
    }
  }

  /** Waits for a turn of the event loop, so that the nodes which a finished node has made ready are in the queue. */
  dispatchSoon(): void {
    if (!this.isDispatchDue) setImmediate(() => this.dispatch());
    this.isDispatchDue = true;
  }

  private dispatch() {
    const { ready, idle, rules } = this;
    this.isDispatchDue = false;
    if (!this.isSorted) ready.sort((a, b) => rules.rank(b.node) - rules.rank(a.node));
    this.isSorted = true;
    while (idle.length > 0 && ready.length > 0 && rules.admit(ready[ready.length - 1].node)) {
      const batch = this.takeBatch();
      const slot = idle.pop() as JobSlot;
      this.running.set(slot, batch.length);
      for (const { start } of batch) start(slot);
    }
  }

  /** Takes the earliest node off the queue, with the earliest others that can run together with it. */
  private takeBatch(): Waiting[] {
    const { ready, rules } = this;
    const batch = ready.splice(-1);
    const first = batch[0].node;
    const size = rules.batcher.sizeFor(first);
    for (let place = ready.length - 1; place >= 0 && batch.length < size; place--) {
      if (!rules.batcher.canJoin(first, ready[place].node)) continue;
      if (!rules.admit(ready[place].node)) break;
      batch.push(...ready.splice(place, 1));
    }
    return batch;
  }
}
