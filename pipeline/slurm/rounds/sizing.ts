/** The tasks of a round, and what they ask of Slurm: the profile's figures, or else `plan`'s estimates with a margin. */
import { sumOf } from '../../../schemas/collections.js';
import { volume } from '../../../stages/support/lattice/geometry.js';
import type { Node } from '../../plan/graph.js';
import { usesKernels } from '../../plan/nodes.js';
import { peakMemory, secondsOf, SITES_PER_THREAD } from '../../run/estimate/resources.js';
import type { Order, Request } from '../state/cluster-run.js';
import { splitWork, subjectOf } from './split-work.js';

/** Estimates are rough, and nodes differ. */
const TIME_MARGIN = 3;
const START_MINUTES = 5;
const MEMORY_MARGIN = 1.25;
/** Node.js itself, the graph and the compiler. */
const BASE_MEBIBYTES = 1024;

/** How often the work of each subject has run out of time, and of memory. Each time doubles the allowance. */
export type Overruns = Record<'time' | 'memory', Map<string, number>>;

const mebibytesFor = (bytes: number) => Math.ceil((MEMORY_MARGIN * bytes) / 2 ** 20);
const most = (values: number[]) => values.reduce((a, b) => Math.max(a, b), 0);

function chooseCores({ profile, site, wishes, lattice }: Order, peak: number) {
  const useful = Math.max(1, Math.floor((lattice ? volume(lattice) : 0) / SITES_PER_THREAD));
  const wanted = (wishes.jobs ?? 1) * (wishes.threads ?? Math.min(useful, site.cores ?? 16));
  const cores = profile.cores ?? wanted;
  const room = (profile.memory ?? site.mebibytes ?? Infinity) - BASE_MEBIBYTES;
  const forCores = wishes.jobs ?? Math.floor(cores / (wishes.threads ?? useful));
  const jobs = Math.max(1, Math.min(forCores, Math.floor(room / Math.max(1, mebibytesFor(peak)))));
  return { cores, jobs, threads: wishes.threads ?? Math.max(1, Math.floor(cores / jobs)) };
}

export function planTasks(order: Order, pending: Node[], hasRecord: (node: Node) => boolean, overruns?: Overruns) {
  const { profile, site, wishes } = order;
  const peak = peakMemory(pending.filter(({ trajectory }) => trajectory !== undefined));
  const { cores, jobs, threads } = chooseCores(order, peak);
  const resources = { jobs, threads, backend: wishes.backend ?? 'auto' };
  const factor = (kind: keyof Overruns, node: Node) => 2 ** (overruns?.[kind].get(subjectOf(node)) ?? 0);
  const alone = (node: Node) => secondsOf(node, resources) / (usesKernels(node) ? threads : 1);
  // Only solves are many enough to keep several jobs busy.
  const seconds = (node: Node) => alone(node) / (node.stage.name === 'invert' ? jobs : 1);
  const allowed = profile.time ?? site.minutes ?? Infinity;
  const limit = (node: Node) => (60 * allowed) / TIME_MARGIN / factor('time', node);
  const nodesByTask = splitWork(pending, { seconds, limit, hasRecord });

  const minutesFor = (taskNodes: Node[]) => {
    const estimate = Math.max(sumOf(taskNodes, seconds), most(taskNodes.map(alone)));
    return Math.ceil(START_MINUTES + (TIME_MARGIN * estimate) / 60) * factor('time', taskNodes[0]);
  };
  const memory =
    (BASE_MEBIBYTES + jobs * mebibytesFor(peak)) * most(nodesByTask.map(([node]) => factor('memory', node)));
  const request: Request = {
    cores,
    minutes: profile.time ?? Math.min(allowed, most(nodesByTask.map(minutesFor))),
    // What cannot fit any node is asked for all the same, so that Slurm refuses it at once.
    mebibytes: profile.memory ?? Math.max(Math.min(memory, site.mebibytes ?? Infinity), Math.ceil(peak / 2 ** 20)),
  };
  return { nodesByTask, request, jobs, threads };
}

/** The steward reads a record for every node, and at the end it bins and fits. */
export function stewardRequest({ profile, site }: Order, pending: Node[]): Request {
  const finals = pending.filter(({ trajectory }) => trajectory === undefined);
  const seconds = sumOf(finals, ({ cost }) => cost.seconds) + 0.002 * pending.length + profile.fileDelay;
  const minutes = Math.ceil(2 * START_MINUTES + (TIME_MARGIN * seconds) / 60);
  const mebibytes = 2 * BASE_MEBIBYTES + mebibytesFor(peakMemory(finals) + 2000 * pending.length);
  return {
    cores: 1,
    minutes: Math.min(minutes, profile.time ?? site.minutes ?? Infinity),
    mebibytes: Math.min(mebibytes, profile.memory ?? site.mebibytes ?? Infinity),
  };
}
