/** The cores of a run. Each task takes some while it computes, from one NUMA node if it fits in one. */
import { sumOf } from '../../../schemas/collections.js';
import type { Placement } from '../../../stages/support/kernels/thread-pool.js';
import type { CoreRequest } from '../estimate/threads.js';
import type { Topology } from '../estimate/topology.js';

/** How many cores a task has in each NUMA node. */
export type Grant = number[];

export class CorePool {
  private readonly freeIn: number[];

  constructor(private readonly topology: Topology) {
    this.freeIn = topology.map(({ cores }) => cores);
  }

  get free(): number {
    return sumOf(this.freeIn, (cores) => cores);
  }

  /** Gives undefined if the task must wait. Its cores come first from the NUMA nodes with the most that are free. */
  take({ least, wanted, staysInNode }: CoreRequest): Grant | undefined {
    const { freeIn } = this;
    const emptiestFirst = [...freeIn.keys()].sort((a, b) => freeIn[b] - freeIn[a]);
    const available = staysInNode ? freeIn[emptiestFirst[0]] : this.free;
    if (available < least) return undefined;
    const grant = freeIn.map(() => 0);
    let lacking = Math.min(wanted, available);
    for (const node of emptiestFirst) {
      grant[node] = Math.min(lacking, freeIn[node]);
      freeIn[node] -= grant[node];
      lacking -= grant[node];
    }
    return grant;
  }

  giveBack(grant: Grant): void {
    grant.forEach((cores, node) => (this.freeIn[node] += cores));
  }

  /**
   * Neighbouring threads work on neighbouring sites, so they go to the same NUMA node. A thread is bound to its node and
   * not to one core, so that the operating system can still move it away from other programs.
   */
  placementOf(grant: Grant): Placement | undefined {
    const threads = sumOf(grant, (cores) => cores);
    if (threads === 0) return undefined;
    const cpus = this.topology.flatMap(({ cpus }, node) => (cpus ? Array<number[]>(grant[node]).fill(cpus) : []));
    return { threads, cpus: cpus.length > 0 ? cpus : undefined };
  }
}

/** The NUMA node with most of a grant's cores. */
export const mainNodeOf = (grant: Grant) => grant.indexOf(Math.max(...grant));
