/** The tasks of a round, and what they ask of Slurm: the profile's figures, or else `plan`'s estimates with a margin. */
import { sumOf } from '../../../schemas/collections.js';
import type { Node } from '../../plan/graph.js';
import { isInversion } from '../../plan/nodes.js';
import type { CacheState } from '../../run/cache-state.js';
import { expectedTogether, type Together } from '../../run/estimate/company.js';
import { peakMemory } from '../../run/estimate/resources.js';
import { usualSpeed } from '../../run/estimate/speed.js';
import { calibrate } from '../../run/estimate/timing.js';
import type { Order, Request } from '../state/cluster-run.js';
import {
  allocate,
  BASE_MEBIBYTES,
  fixedMemory,
  mebibytesFor,
  memoryPerCore,
  namesNoMemory,
  withAddresses,
} from './allocation.js';
import { fillNodes, widthOf } from './fill-nodes.js';
import { splitWork, subjectOf } from './split-work.js';

/** Estimates are rough, and nodes differ. */
const TIME_MARGIN = 3;
const START_MINUTES = 5;
/** Solves for each job of a whole node. With fewer, many cores would idle while the first field loads and the last solve ends. */
const TURNS = 4;

/** How often the work of each subject has run out of time, and of memory. Each time doubles the allowance. */
export type Overruns = Record<'time' | 'memory', Map<string, number>>;

const most = (values: number[]) => values.reduce((a, b) => Math.max(a, b), 0);

export const taskPeak = (pending: Node[], together?: Together) =>
  peakMemory(
    pending.filter(({ trajectory }) => trajectory !== undefined),
    together,
  );

/** The figures of `plan`, but that the records of every host count. A login node with no compiler says nothing of the others. */
export function clusterTiming({ lattice, speed, wishes }: Order, pending: Node[], cache?: CacheState) {
  const usual = usualSpeed(wishes.backend);
  return calibrate(cache, pending, { lattice, speed: speed?.backend === usual.backend ? speed : usual, anyHost: true });
}

/** Without a cache, nothing has a record. */
export function planTasks(order: Order, pending: Node[], cache?: CacheState, overruns?: Overruns) {
  const { profile, site } = order;
  const timing = clusterTiming(order, pending, cache);
  const hasRecord = (node: Node) => cache?.output(node) !== undefined;
  const factor = (kind: keyof Overruns, node: Node) => 2 ** (overruns?.[kind].get(subjectOf(node)) ?? 0);
  const peak = taskPeak(pending);
  const memoryFactor = most(pending.map((node) => factor('memory', node)));
  const allowed = profile.time ?? site.minutes ?? Infinity;
  const limit = (node: Node) => (60 * allowed) / TIME_MARGIN / factor('time', node);

  function clock({ jobs, threads }: { jobs: number; threads: number }) {
    const alone = (node: Node) => timing(node, threads);
    // Within a configuration, only solves are many enough to keep several jobs busy.
    const seconds = (node: Node) => alone(node) / (isInversion(node) ? jobs : 1);
    const ofPiece = (piece: Node[]) => Math.max(sumOf(piece, seconds), most(piece.map(alone)));
    const ofTask = (pieces: Node[][]) => Math.max(sumOf(pieces.flat(), alone) / jobs, most(pieces.map(ofPiece)));
    return { seconds, ofTask };
  }

  const widest = allocate(order, peak, memoryFactor);
  const { seconds, ofTask } = clock(widest);
  const fits = (pieces: Node[][]) => ofTask(pieces) <= Math.min(...pieces.map(([node]) => limit(node)));
  const width = widest.jobs * (site.wholeNode && widest.jobs > 1 ? TURNS : 1);
  const tasks = fillNodes(splitWork(pending, { seconds, limit, hasRecord }), width, fits);

  // Cores that no task has a job for become threads.
  const { jobs, threads, memory, ...asked } = allocate(
    order,
    peak,
    memoryFactor,
    most(tasks.map((task) => sumOf(task, widthOf))),
    taskPeak(pending, expectedTogether(pending, { width: order.speed?.width ?? 16, jobs: 1, memory: Infinity })),
  );
  const final = clock({ jobs, threads });
  // On whole nodes the last task to end does the steward's work.
  const afterwards = site.wholeNode ? stewardSeconds(order, pending) : 0;
  const minutesFor = (pieces: Node[][]) =>
    Math.ceil(START_MINUTES + (TIME_MARGIN * (final.ofTask(pieces) + afterwards)) / 60) *
    most(pieces.map(([node]) => factor('time', node)));
  const request: Request = { ...asked, minutes: profile.time ?? Math.min(allowed, most(tasks.map(minutesFor))) };
  return { nodesByTask: tasks.map((pieces) => pieces.flat()), request, jobs, threads, memory };
}

const finalsOf = (nodes: Node[]) => nodes.filter(({ trajectory }) => trajectory === undefined);

/** The steward reads a record for every node, and at the end it bins and fits. */
const stewardSeconds = ({ profile }: Order, nodes: Node[]) =>
  sumOf(finalsOf(nodes), ({ cost }) => cost.seconds) + 0.002 * nodes.length + profile.fileDelay;

export function stewardRequest(order: Order, nodes: Node[]): Request {
  const { profile, site } = order;
  const minutes = Math.ceil(2 * START_MINUTES + (TIME_MARGIN * stewardSeconds(order, nodes)) / 60);
  const own = mebibytesFor(peakMemory(finalsOf(nodes)) + 2000 * nodes.length);
  const wanted = Math.max(2 * BASE_MEBIBYTES + own, withAddresses(order, own));
  const mebibytes = Math.min(wanted, fixedMemory(order) ?? site.mebibytes ?? Infinity);
  const perCore = site.wholeNode || profile.stewardPartition ? undefined : memoryPerCore(order);
  return {
    cores: perCore ? Math.min(Math.ceil(mebibytes / perCore), site.coresSomewhere ?? Infinity) : 1,
    minutes: Math.min(minutes, profile.time ?? site.minutes ?? Infinity),
    mebibytes: namesNoMemory(order) ? undefined : mebibytes,
  };
}
