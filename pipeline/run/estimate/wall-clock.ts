/** The time of a whole run on this machine, from those of its stages. */
import { sumOf } from '../../../schemas/collections.js';
import type { Node } from '../../plan/graph.js';
import { isHeavy, isInversion, readBy, usesKernels } from '../../plan/nodes.js';
import { coreLimit } from './machine-limits.js';
import type { Resources } from './resources.js';
import type { Timing } from './timing.js';

/** For each stage, outside its own time: its claim, its record, and the way to its worker and back. */
const STAGE_SECONDS = 0.004;
/** A worker loads Node.js, HDF5 and its kernels, and runs its first stages unoptimised. */
const WORKER_SECONDS = 1.4;
/** Registering the study, loading HDF5, and reading the results. */
export const RUN_SECONDS = 0.25;

type Cores = Pick<Resources, 'jobs' | 'threads'>;

/** For one node beside all the others. More jobs and threads than cores take turns. */
function slotSeconds(timing: Timing, { jobs, threads }: Cores) {
  const cores = coreLimit();
  const used = Math.min(threads, Math.max(1, cores / jobs));
  return (node: Node) => (STAGE_SECONDS + timing(node, used)) * Math.max(1, jobs / cores);
}

/** The share of these nodes in the time of a run that keeps all its jobs busy. */
export const shareSeconds = (nodes: Node[], timing: Timing, cores: Cores) =>
  sumOf(nodes, slotSeconds(timing, cores)) / cores.jobs;

/** Jobs idle until a first solve can start, beside the last solves, and along a chain. `pending` is in the graph's order. */
export function wallSeconds(pending: Node[], timing: Timing, cores: Cores): number {
  const { jobs } = cores;
  const seconds = slotSeconds(timing, cores);
  const ends = new Map<Node, number>();
  let longest = 0;
  let firstSolve = Infinity;
  for (const node of pending) {
    const start = readBy(node).reduce((latest, parent) => Math.max(latest, ends.get(parent) ?? 0), 0);
    if (isInversion(node)) firstSolve = Math.min(firstSolve, start);
    ends.set(node, start + seconds(node));
    longest = Math.max(longest, start + seconds(node));
  }
  const solves = pending.filter(isInversion);
  const spare = Math.ceil(solves.length / jobs) - solves.length / jobs;
  const idle = solves.length && firstSolve * (1 - 1 / jobs) + (spare * sumOf(solves, seconds)) / solves.length;
  // Light stages take turns in the run's own process, unless there are workers.
  const hasWorkers = pending.some((node) => isHeavy(node) || usesKernels(node));
  const busy = sumOf(pending, seconds) / (hasWorkers ? jobs : Math.max(1, jobs / coreLimit()));
  return Math.max(longest, busy + idle) + (hasWorkers ? WORKER_SECONDS : 0);
}
