/** The cores and memory of a task, within the site's limits, and how they are shared out among its solves. */
import { Refusal } from '../../../schemas/errors.js';
import { volume } from '../../../stages/support/lattice/geometry.js';
import { FEWEST_SITES, SITES_PER_THREAD } from '../../run/estimate/resources.js';
import type { Order, Request } from '../state/cluster-run.js';

const MEMORY_MARGIN = 1.25;
/** Node.js itself, the graph and the compiler. */
export const BASE_MEBIBYTES = 1024;

export const mebibytesFor = (bytes: number) => Math.ceil((MEMORY_MARGIN * bytes) / 2 ** 20);

/** What to ask for so that VSizeFactor leaves one process room for `mebibytes`, beside what Node.js reserves. */
export const withAddresses = ({ site }: Order, mebibytes: number) =>
  site.addressFactor ? Math.ceil((1.25 * (2 * BASE_MEBIBYTES + mebibytes)) / site.addressFactor) : 0;

/** Whether jobs say nothing of their memory. */
export const namesNoMemory = ({ profile, site }: Order) =>
  profile.memory === 'none' || (profile.memory === undefined && site.hasNoMemory === true);

/** What the profile sets a task's memory to, where that is a number and not the whole node's. */
export const fixedMemory = ({ profile }: Order) =>
  profile.memory === 'none' ? undefined : profile.memory || undefined;

/** The memory that comes with each core, where a job cannot have more than that. */
export const memoryPerCore = (order: Order) =>
  namesNoMemory(order) ? order.site.defaultMemory?.perCore : order.site.mebibytesPerCore;

export interface Allocation extends Omit<Request, 'minutes'> {
  jobs: number;
  threads: number;
  /** The bytes that each job may take. */
  memory: number;
}

/**
 * `peak` is the bytes of the hungriest stage, `factor` what running out of memory has multiplied it by, and `mostJobs`
 * how many stages a task has to run side by side. `roomy` is what solves would take that share their sweeps: it is asked
 * for where it costs no job and no core.
 */
export function allocate(order: Order, peak: number, factor: number, mostJobs = Infinity, roomy = peak): Allocation {
  const { profile, site, wishes, lattice } = order;
  const sites = lattice ? volume(lattice) : 0;
  const useful = Math.max(1, Math.floor(sites / SITES_PER_THREAD));
  const wanted = (wishes.jobs ?? 1) * (wishes.threads ?? Math.min(useful, site.cores ?? 16));
  let cores = profile.cores ?? site.wholeNode ?? Math.min(wanted, site.coresSomewhere ?? Infinity);
  const needOf = (jobs: number, bytes = peak) =>
    factor * Math.max(BASE_MEBIBYTES + jobs * mebibytesFor(bytes), withAddresses(order, mebibytesFor(bytes)));

  const perCore = memoryPerCore(order);
  const ofNode = site.wholeNode ? Math.max(site.mebibytesEverywhere ?? Infinity, needOf(1)) : Infinity;
  const unasked = namesNoMemory(order) ? site.defaultMemory?.perNode : undefined;
  const ofCores = perCore && profile.cores && !site.wholeNode ? perCore * cores : Infinity;
  const room = fixedMemory(order) ?? Math.min(ofNode, ofCores, unasked ?? Infinity, site.mebibytes ?? Infinity);
  const threadsEach = Math.min(wishes.threads ?? useful, cores);
  let jobs = Math.max(
    1,
    Math.min(wishes.jobs ?? Infinity, Math.floor(cores / (wishes.jobs ? 1 : threadsEach)), mostJobs),
  );
  while (jobs > 1 && needOf(jobs) > room) jobs--;

  const each = needOf(jobs, roomy) <= Math.min(room, perCore ? perCore * cores : Infinity) ? roomy : peak;
  // A node of one's own costs the same with all its memory, which also caches the propagators.
  const estimate =
    (site.wholeNode || profile.memory === 0) && room < Infinity
      ? room
      : Math.min(needOf(jobs, each), site.mebibytes ?? Infinity);
  const mebibytes = fixedMemory(order) ?? estimate;
  if (perCore && !profile.cores && !site.wholeNode)
    cores = Math.max(cores, Math.min(Math.ceil(mebibytes / perCore), site.coresSomewhere ?? Infinity));
  const share = Math.floor(cores / jobs);
  const threads = Math.max(1, Math.min(wishes.threads ?? Math.floor(sites / FEWEST_SITES), share));
  // Under MaxMemPerNode or MaxMemPerCPU, Slurm never starts a job that asks for all.
  const asksForAll = profile.memory === 0 && !site.boundBy?.memory && !site.mebibytesPerCore;
  return {
    cores,
    jobs,
    threads,
    memory: each,
    mebibytes: namesNoMemory(order) ? undefined : asksForAll ? 0 : mebibytes,
  };
}

/** Slurm would keep some of these jobs waiting for ever, and the others would run out of memory. */
export function refuseBeyondSite(order: Order, peak: number): void {
  const { profile, site } = order;
  const { mebibytes = Infinity, coresSomewhere = Infinity, boundBy = {} } = site;
  const allows = (most: string, setting?: string) =>
    setting ? `the partition's ${setting} allows a job ${most}` : `the partition's largest node has ${most}`;
  const memory = allows(`${mebibytes}M`, boundBy.memory);
  const asked = fixedMemory(order) ?? 0;
  const needed = Math.ceil(peak / 2 ** 20);
  if (needed > mebibytes)
    throw new Refusal(`one stage needs about ${needed}M of memory, and ${memory}; choose another partition`);
  if (asked > mebibytes) {
    const fate = boundBy.memory ? ', so Slurm would hold it for ever (MaxMemPerLimit)' : '';
    throw new Refusal(`the profile's memory is ${asked}M, and ${memory}${fate}; lower it, or leave it out`);
  }
  if ((profile.cores ?? 0) > coresSomewhere) {
    const cores = allows(String(coresSomewhere), boundBy.cores);
    throw new Refusal(`the profile asks for ${profile.cores} cores, and ${cores}; lower it, or leave it out`);
  }
}
