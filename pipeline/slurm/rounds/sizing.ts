/** Plans a round: its tasks, and what they ask of Slurm. Figures that the profile does not set are estimated, with a margin. */
import { sumOf } from '../../../schemas/collections.js';
import type { Node } from '../../plan/graph.js';
import { isParallel } from '../../plan/nodes.js';
import { expectedBatchSizes, type BatchSizeOf } from '../../run/batches.js';
import type { CacheState } from '../../run/cache-state.js';
import { calibrateLaunches } from '../../run/estimate/launches.js';
import { peakMemory } from '../../run/estimate/resources.js';
import { usualSpeed } from '../../run/estimate/speed.js';
import { usualThreadsFor } from '../../run/estimate/threads.js';
import { calibrate } from '../../run/estimate/timing.js';
import type { JobRequest, Order, Round } from '../state/cluster-run.js';
import { allocateSteward, allocateTask } from './allocation.js';
import { withRanks } from './ranks.js';
import { EMPTY_HISTORY } from './retries.js';
import {
  describeTask,
  joinPieces,
  parallelism,
  splitWork,
  subjectOf,
  unreadNodes,
  withPendingInputs,
} from './split-work.js';

/** Estimates are rough, and compute nodes differ. */
const TIME_MARGIN = 3;
const STARTUP_MINUTES = 5;
/** On a whole compute node. With fewer, many cores would be idle while the first field loads and the last solve ends. */
const SOLVES_PER_JOB = 4;

/** Unlike `Math.max(...values)`, this works for any number of values. */
const maxOf = <Item>(items: Item[], amount: (item: Item) => number) =>
  items.reduce((most, item) => Math.max(most, amount(item)), 0);

/** Binning and fits belong to no configuration. They are left to the steward. */
const spansEnsemble = ({ trajectory }: Node) => trajectory === undefined;

export function taskPeakMemory(pending: Node[], batchSizeOf?: BatchSizeOf): number {
  const forTasks = pending.filter((node) => !spansEnsemble(node));
  return peakMemory(forTasks, batchSizeOf);
}

/** The estimates of `zedtwo plan`, except that the records of every host count. */
export function clusterTiming({ lattice, speed, wishes }: Order, pending: Node[], cache?: CacheState) {
  const usual = usualSpeed(wishes.backend);
  // If the login node has no compiler, its speed says nothing about that of the compute nodes.
  return calibrate(cache, pending, { lattice, speed: speed?.backend === usual.backend ? speed : usual, anyHost: true });
}

/** Without a `cache`, no node has a record. */
export function planTasks(order: Order, pending: Node[], cache?: CacheState, history = EMPTY_HISTORY) {
  const { profile, site } = order;
  const timing = clusterTiming(order, pending, cache);
  const launchTiming = calibrateLaunches(cache, pending, order.hadrons);
  const hasRecord = (node: Node) => cache?.output(node) !== undefined;
  // Each time that a configuration has run out of time or memory doubles what it is given.
  const overruns = { time: new Map(history.time), memory: new Map(history.memory) };
  const factor = (kind: 'time' | 'memory', node: Node) => 2 ** (overruns[kind].get(subjectOf(node)) ?? 0);
  const needs = { peakBytes: taskPeakMemory(pending), memoryFactor: maxOf(pending, (node) => factor('memory', node)) };
  const minutesAllowed = profile.time ?? site.minutes ?? Infinity;
  const limit = (node: Node) => (60 * minutesAllowed) / TIME_MARGIN / factor('time', node);

  /** The seconds that a node adds to its task, and the seconds of a whole task. */
  function wallClock({ jobs, threads }: { jobs: number; threads: number }) {
    const onWholeCores = (node: Node) => timing(node, usualThreadsFor(node, { lattice: order.lattice, threads }));
    // Where Slurm counts hardware threads, a task has fewer physical cores than it asked for, and takes that much longer.
    const alone = (node: Node) => onWholeCores(node) * (site.threadsPerCore ?? 1);
    const ofNode = (node: Node) => launchTiming(node) + alone(node) / (isParallel(node) ? jobs : 1);
    const ofPiece = (piece: Node[]) => Math.max(sumOf(piece, ofNode), maxOf(piece, alone));
    const withAllJobsBusy = (node: Node) => launchTiming(node) + alone(node) / jobs;
    const ofTask = (pieces: Node[][]) => Math.max(sumOf(pieces.flat(), withAllJobsBusy), maxOf(pieces, ofPiece));
    return { ofNode, ofTask };
  }

  // First form the tasks, supposing that each will have as many jobs as its cores and memory allow.
  const largest = allocateTask(order, needs);
  const { ofNode, ofTask } = wallClock(largest);
  const fits = (pieces: Node[][]) => ofTask(pieces) <= Math.min(...pieces.map(([node]) => limit(node)));
  const wantedParallelism = site.wholeNode && largest.jobs > 1 ? SOLVES_PER_JOB * largest.jobs : largest.jobs;
  const tasks = joinPieces(splitWork(pending, { seconds: ofNode, limit, hasRecord }), wantedParallelism, fits);

  // Then allocate again. If the tasks cannot keep that many jobs busy, the spare cores become threads.
  const batchSizeOf = expectedBatchSizes(pending, { width: order.speed?.width ?? 16, jobs: 1, memory: Infinity });
  const allocation = allocateTask(order, {
    ...needs,
    parallelism: maxOf(tasks, (pieces) => sumOf(pieces, parallelism)),
    batchedBytes: taskPeakMemory(pending, batchSizeOf),
  });
  // On whole compute nodes, the last task to end also does the steward's work.
  const extraSeconds = site.wholeNode ? stewardSeconds(order, pending) : 0;
  const minutesOf = (pieces: Node[][]) => {
    const seconds = wallClock(allocation).ofTask(pieces) + extraSeconds;
    return Math.ceil(STARTUP_MINUTES + (TIME_MARGIN * seconds) / 60) * maxOf(pieces, ([node]) => factor('time', node));
  };
  const minutes = profile.time ?? Math.min(minutesAllowed, maxOf(tasks, minutesOf));
  const nodesByTask = tasks.map((task) => task.flat());
  const request = withRanks(order, { ...allocation.request, minutes }, nodesByTask.flat(), needs.memoryFactor);
  return { ...allocation, request, nodesByTask };
}

/** The round that follows `previous`. If no work is left for the cluster, it is the last round, and has no `request`. */
export function planRound(
  order: Order,
  cache: CacheState,
  pending: Node[],
  previous?: Round,
  history = EMPTY_HISTORY,
): Round {
  const { nodesByTask, request, jobs, threads, memory } = planTasks(order, pending, cache, history);
  const idsOf = (nodes: Node[]) => nodes.map(({ id }) => id);
  const { backend } = order.wishes;
  const round = { number: (previous?.number ?? 0) + 1, order, history, idle: 0, news: [] };
  if (nodesByTask.length === 0) {
    const wanted = new Set(order.targets);
    const targets = new Set([...pending.filter(({ id }) => wanted.has(id)), ...unreadNodes(pending)]);
    const task = { subject: 'binning and fits', targets: idsOf([...targets]), nodes: idsOf(pending) };
    return { ...round, tasks: [task], wishes: { backend, jobs: 1, threads: 1 } };
  }
  const allPending = new Set(pending);
  const tasks = nodesByTask.map((nodes) => ({
    subject: describeTask(nodes),
    targets: idsOf(unreadNodes(nodes)),
    nodes: idsOf(withPendingInputs(nodes, allPending)),
  }));
  return { ...round, tasks, request, wishes: { backend, jobs, threads, memory } };
}

/** The steward waits for files, reads a record for every node (2 ms and 2 kB each), and at the end bins and fits. */
const stewardSeconds = ({ profile }: Order, nodes: Node[]) =>
  sumOf(nodes.filter(spansEnsemble), ({ cost }) => cost.seconds) + 0.002 * nodes.length + profile.fileDelay;

export function stewardRequest(order: Order, nodes: Node[]): JobRequest {
  const bytes = peakMemory(nodes.filter(spansEnsemble)) + 2000 * nodes.length;
  const estimate = Math.ceil(2 * STARTUP_MINUTES + (TIME_MARGIN * stewardSeconds(order, nodes)) / 60);
  const minutes = Math.min(estimate, order.profile.time ?? order.site.minutes ?? Infinity);
  return { ...allocateSteward(order, bytes), minutes };
}
