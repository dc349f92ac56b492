/** How many threads one task gets. That depends on what its stage declares, and on the cores that are free when it starts. */
import type { Lattice } from '../../../schemas/lattice.js';
import { volume } from '../../../stages/support/lattice/geometry.js';
import type { Node } from '../../plan/graph.js';
import { isHeavy, usesKernels } from '../../plan/nodes.js';
import type { Topology } from './topology.js';

/** With fewer sites than this, threads mostly wait for one another, and a core is better left idle. */
const FEWEST_SITES = 1024;

/** Starting a thread and loading its kernels pays only if it has this much to do. */
const SECONDS_PER_THREAD = 0.1;

/** What decides the threads of a task, apart from the cores that are free. */
export interface TaskThreads {
  lattice?: Lattice;
  /** The threads of each job while all jobs are busy. */
  threads: number;
  /** Whether the user has asked for that many, so that every stage with kernels gets them. */
  areThreadsFixed?: boolean;
}

export interface ThreadRules extends TaskThreads {
  /** The cores that the run may keep busy. */
  topology: Topology;
}

/** The most threads for a stage that declares no number of its own. */
export const mostThreadsOn = (lattice?: Lattice) =>
  lattice ? Math.max(1, Math.floor(volume(lattice) / FEWEST_SITES)) : 1;

/** The most threads that a task can use. */
export function mostThreadsFor(node: Node, { lattice, threads, areThreadsFixed }: TaskThreads): number {
  if (!usesKernels(node)) return 1;
  if (areThreadsFixed) return threads;
  const declared = (lattice && node.stage.mostThreads?.(lattice)) ?? Infinity;
  const worthStarting = Math.max(threads, node.cost.seconds / SECONDS_PER_THREAD);
  return Math.max(1, Math.floor(Math.min(declared, mostThreadsOn(lattice), worthStarting)));
}

/** The threads of a task while all jobs are busy. */
export const usualThreadsFor = (node: Node, rules: TaskThreads) => Math.min(rules.threads, mostThreadsFor(node, rules));

export interface CoreRequest {
  /** With fewer free cores than this, the task waits. */
  least: number;
  wanted: number;
  /** Whether it does with fewer cores than it wants, rather than span NUMA nodes. */
  staysInNode: boolean;
}

/** `share` is its part of the free cores, if those are divided among all the tasks that are about to start. */
export function coreRequestFor(node: Node, rules: ThreadRules, share: number): CoreRequest {
  // A light task ends so soon that a long one, which starts beside it, should not do without that core.
  if (!isHeavy(node)) return { least: 0, wanted: 0, staysInNode: false };
  const usual = usualThreadsFor(node, rules);
  if (rules.areThreadsFixed) return { least: usual, wanted: usual, staysInNode: false };
  const wanted = Math.max(usual, Math.min(Math.floor(share), mostThreadsFor(node, rules)));
  const largestNode = Math.max(...rules.topology.map(({ cores }) => cores));
  // Spanning NUMA nodes is worth it for a task that needs more than one, or that could fill two.
  const staysInNode = usual <= largestNode && wanted < 2 * largestNode;
  return { least: Math.ceil(usual / 2), wanted, staysInNode };
}
