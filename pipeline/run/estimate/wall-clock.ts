/** The time of a whole run on this machine, from those of its stages. */
import { sumOf } from '../../../schemas/collections.js';
import { isBuilt } from '../../../stages/support/kernels/compiler.js';
import { emitC, needsAllIntrinsics } from '../../../stages/support/kernels/emit-c.js';
import { buildKernels } from '../../../stages/support/kernels/language.js';
import type { Node } from '../../plan/graph.js';
import { isHeavy, isParallel, readBy, usesKernels } from '../../plan/nodes.js';
import type { BatchSizeOf } from '../batches.js';
import type { Resources } from './resources.js';
import type { MachineSpeed } from './speed.js';
import { mostThreadsFor, usualThreadsFor, type TaskThreads } from './threads.js';
import type { Timing } from './timing.js';
import { coreLimit } from './topology.js';

/** gcc's time for the headers, and for each character of a kernel. */
const HEADER_SECONDS = { all: 0.45, few: 0.06 };
const CHARACTER_SECONDS = 3e-6;

/** Every process assembles and optimises WebAssembly anew. */
const WASM_SECONDS = 0.25;

/** The time to compile the kernels that are not in the cache of builds yet. */
export function buildSeconds(pending: Node[], { backend, width }: MachineSpeed, batchSizeOf: BatchSizeOf): number {
  const byParams = new Map(pending.filter(usesKernels).map((node) => [node.params, node]));
  const all = [...byParams.values()].flatMap(
    (node) => node.stage.kernels?.(width, node.params, batchSizeOf(node)) ?? [],
  );
  const libraries = new Map(all.map((library) => [library.key, library]));
  return sumOf([...libraries.values()], (library) => {
    if (backend === 'wasm') return WASM_SECONDS;
    const kernels = buildKernels(library.describe(), library.width);
    const source = emitC(kernels, library.width);
    const headers = needsAllIntrinsics(kernels, library.width) ? HEADER_SECONDS.all : HEADER_SECONDS.few;
    return isBuilt(source) ? 0 : headers + CHARACTER_SECONDS * source.length;
  });
}

/** For each task, beyond its own time: its claim, its record, and the messages to its worker and back. */
const TASK_SECONDS = 0.004;
/** A worker loads Node.js, HDF5 and its kernels, and runs its first stages unoptimised. */
const WORKER_SECONDS = 1.4;
/** Registering the study, loading HDF5, and reading the results. */
export const RUN_SECONDS = 0.25;

type Cores = Pick<Resources, 'jobs'> & TaskThreads;

/** How long a node occupies its job while all other jobs are busy too. Jobs and threads beyond the cores take turns. */
function jobSeconds(timing: Timing, division: Cores) {
  const cores = coreLimit();
  const { jobs } = division;
  const threadsAtOnce = (node: Node) => Math.min(usualThreadsFor(node, division), Math.max(1, cores / jobs));
  return (node: Node) => (TASK_SECONDS + timing(node, threadsAtOnce(node))) * Math.max(1, jobs / cores);
}

/** How long a node takes if nothing else can run, so that it gets all the threads that it can use. */
const secondsAlone = (node: Node, timing: Timing, division: Cores) =>
  TASK_SECONDS + timing(node, Math.min(mostThreadsFor(node, division), coreLimit()));

/** What these nodes add to the time of a run that keeps all its jobs busy. */
export const shareSeconds = (nodes: Node[], timing: Timing, cores: Cores) =>
  sumOf(nodes, jobSeconds(timing, cores)) / cores.jobs;

/** The work of all jobs with their idle time, or the longest chain of nodes if that is more. `pending` is in graph order. */
export function wallSeconds(pending: Node[], timing: Timing, cores: Cores): number {
  const { jobs } = cores;
  const seconds = jobSeconds(timing, cores);
  const ends = new Map<Node, number>();
  /** The same as `ends`, if every node had only its job's threads. */
  const workUpTo = new Map<Node, number>();
  let longestChain = 0;
  let firstParallelStart = Infinity;
  let workBeforeParallel = Infinity;
  for (const node of pending) {
    const start = readBy(node).reduce((latest, parent) => Math.max(latest, ends.get(parent) ?? 0), 0);
    const workBefore = readBy(node).reduce((most, parent) => Math.max(most, workUpTo.get(parent) ?? 0), 0);
    workUpTo.set(node, workBefore + seconds(node));
    if (isParallel(node) && start < firstParallelStart) {
      firstParallelStart = start;
      workBeforeParallel = workBefore;
    }
    const end = start + (isParallel(node) ? seconds(node) : secondsAlone(node, timing, cores));
    ends.set(node, end);
    longestChain = Math.max(longestChain, end);
  }
  // All jobs but one idle until the first parallel task can start, unless the work before it takes their cores as threads.
  // Some idle again during the last parallel tasks.
  const parallel = pending.filter(isParallel);
  const turns = parallel.length / jobs;
  const idleAtStart = Math.max(0, firstParallelStart - workBeforeParallel / jobs);
  const idleAtEnd = ((Math.ceil(turns) - turns) * sumOf(parallel, seconds)) / parallel.length;
  const idle = parallel.length > 0 ? idleAtStart + idleAtEnd : 0;
  // Without workers, the nodes take turns in the run's own process.
  const hasWorkers = pending.some(isHeavy);
  const busy = sumOf(pending, seconds) / (hasWorkers ? jobs : Math.max(1, jobs / coreLimit()));
  return Math.max(longestChain, busy + idle) + (hasWorkers ? WORKER_SECONDS : 0);
}
