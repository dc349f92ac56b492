/** Hands a run's job slots and cores to the nodes that are ready, the earliest in the order of work first. */
import type { Placement } from '../../../stages/support/kernels/thread-pool.js';
import type { Node } from '../../plan/graph.js';
import { isHeavy, isParallel } from '../../plan/nodes.js';
import type { Batcher } from '../batches.js';
import { coreRequestFor, type ThreadRules } from '../estimate/threads.js';
import { CorePool, mainNodeOf, type Grant } from './core-pool.js';

export interface QueueRules {
  /** The node's place in the order of work. */
  rank(node: Node): number;
  /** Whether the node may start now. If not, the nodes behind it wait too, until a running node ends. */
  admit(node: Node): boolean;
  batcher: Pick<Batcher, 'sizeFor' | 'canJoin'>;
  threads: ThreadRules;
  /** How many parallel tasks of the run have not ended, whether they are ready or not. */
  parallelTasksLeft(): number;
}

/** What a node has while it computes. */
export interface Lease<Slot> {
  slot: Slot;
  /** Absent for a light task, which takes no core. */
  placement?: Placement;
  batchSize: number;
  /** Says that the node needs its slot and cores no longer, though it has not ended: its output is still being stored. */
  release(): void;
}

interface Waiting<Slot> {
  node: Node;
  start: (lease: Lease<Slot>) => void;
}

export class Queue<Slot> {
  private readonly idle: Slot[];
  private readonly cores: CorePool;
  /** The NUMA node in which each slot last worked, and so has its memory. */
  private readonly homes = new Map<Slot, number>();
  /** The earliest in the order of work is the last here. */
  private readonly ready: Waiting<Slot>[] = [];
  private parallelTasksBegun = 0;
  /** The slots that run a light task. They hold no core, and will soon be idle. */
  private lightSlots = 0;
  private isSorted = true;
  private isDispatchDue = false;

  constructor(
    slots: Slot[],
    private readonly rules: QueueRules,
  ) {
    this.idle = [...slots];
    this.cores = new CorePool(rules.threads.topology);
  }

  async withSlot<Value>(node: Node, use: (lease: Lease<Slot>) => Promise<Value>): Promise<Value> {
    const lease = await new Promise<Lease<Slot>>((start) => {
      this.ready.push({ node, start });
      this.isSorted = false;
      this.dispatchSoon();
    });
    try {
      return await use(lease);
    } finally {
      if (isParallel(node)) this.parallelTasksBegun--;
      lease.release();
      this.dispatchSoon();
    }
  }

  /** Waits for a turn of the event loop, so that the nodes which a finished node has made ready are in the queue. */
  dispatchSoon(): void {
    if (!this.isDispatchDue) setImmediate(() => this.dispatch());
    this.isDispatchDue = true;
  }

  private dispatch() {
    const { ready, idle, rules, cores } = this;
    this.isDispatchDue = false;
    if (!this.isSorted) ready.sort((a, b) => rules.rank(b.node) - rules.rank(a.node));
    this.isSorted = true;
    while (idle.length > 0 && ready.length > 0) {
      const { node } = ready[ready.length - 1];
      const grant = cores.take(coreRequestFor(node, rules.threads, cores.free / this.aboutToStart(node)));
      if (!grant) return;
      if (!rules.admit(node)) return cores.giveBack(grant);
      this.start(this.takeBatch(), grant);
    }
  }

  /** How many batches will share the free cores with this node's, which is counted too. */
  private aboutToStart(node: Node): number {
    const { ready, idle, rules } = this;
    let heavyNodes = 0;
    // The search is short, since thousands of light nodes may be ready.
    for (const waiting of ready.slice(-4 * idle.length)) if (isHeavy(waiting.node)) heavyNodes++;
    // The other parallel tasks may only be waiting for their sources.
    const parallelTasks = isParallel(node) ? rules.parallelTasksLeft() - this.parallelTasksBegun : 0;
    return Math.max(1, Math.min(idle.length + this.lightSlots, Math.max(heavyNodes, parallelTasks)));
  }

  /** Takes the earliest node off the queue, with the earliest others that can run together with it. */
  private takeBatch(): Waiting<Slot>[] {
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

  /** The idle slot that last worked in the NUMA node of these cores. Failing that, one that has not worked, or any. */
  private takeSlot(placement: Placement | undefined, grant: Grant): Slot {
    const { idle, homes } = this;
    if (!placement?.cpus) return idle.pop() as Slot;
    const home = mainNodeOf(grant);
    const places = [home, undefined].map((wanted) => idle.findLastIndex((slot) => homes.get(slot) === wanted));
    const [slot] = idle.splice(places.find((place) => place >= 0) ?? -1, 1);
    homes.set(slot, home);
    return slot;
  }

  /** The slot and the cores are free again once every node of the batch has released them. */
  private start(batch: Waiting<Slot>[], grant: Grant) {
    const placement = this.cores.placementOf(grant);
    const slot = this.takeSlot(placement, grant);
    const holders = new Set(batch);
    if (!placement) this.lightSlots++;
    for (const waiting of batch) {
      if (isParallel(waiting.node)) this.parallelTasksBegun++;
      const release = () => {
        if (!holders.delete(waiting) || holders.size > 0) return;
        if (!placement) this.lightSlots--;
        this.cores.giveBack(grant);
        this.idle.push(slot);
        this.dispatchSoon();
      };
      waiting.start({ slot, placement, batchSize: batch.length, release });
    }
  }
}
