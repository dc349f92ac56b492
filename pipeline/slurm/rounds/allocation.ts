/** The cores and memory that a job asks for, within the site's limits. Memory is in mebibytes unless it is called bytes. */
import { Refusal } from '../../../schemas/errors.js';
import { divideCores, usefulThreads } from '../../run/estimate/resources.js';
import type { Order } from '../state/cluster-run.js';

const MEMORY_MARGIN = 1.25;
/** For Node.js itself, the graph and the C compiler. */
const BASE_MEBIBYTES = 1024;
/** The most threads for one solve, if Slurm does not say how many cores a compute node has. */
const ASSUMED_CORES = 16;

export const withMargin = (bytes: number) => Math.ceil((MEMORY_MARGIN * bytes) / 2 ** 20);

/** Under VSizeFactor, a job's memory also limits its address space. This much gives one process addresses for `bytes`. */
const memoryForAddresses = ({ site }: Order, bytes: number) =>
  site.addressFactor ? Math.ceil((MEMORY_MARGIN * (2 * BASE_MEBIBYTES + withMargin(bytes))) / site.addressFactor) : 0;

const omitsMemoryOption = ({ profile, site }: Order) =>
  profile.memory === 'none' || (profile.memory === undefined && site.hasNoMemory === true);

/** The profile's `memory`, if that is an amount, and neither `0` nor `none`. */
export const fixedMemory = ({ profile }: Order) =>
  profile.memory === 'none' ? undefined : profile.memory || undefined;

/** The memory that comes with each core, at a site where a job can get more only by taking more cores. */
const memoryPerCore = (order: Order) =>
  omitsMemoryOption(order) ? order.site.defaultMemory?.perCore : order.site.mebibytesPerCore;

/** The cores that a job must take to get this much memory. */
const coresForMemory = (order: Order, mebibytes: number) =>
  Math.min(Math.ceil(mebibytes / (memoryPerCore(order) ?? Infinity)), order.site.coresSomewhere ?? Infinity);

/** The most memory that a task with these cores can have. `least` is what it needs to run one node at a time. */
function availableMemory(order: Order, cores: number, least: number): number {
  const { profile, site } = order;
  const limits = [site.mebibytes];
  // Fit the smallest compute node if possible, so that the task can run on any.
  if (site.wholeNode) limits.push(Math.max(site.mebibytesEverywhere ?? Infinity, least));
  else if (profile.cores) limits.push(cores * (memoryPerCore(order) ?? Infinity));
  if (omitsMemoryOption(order)) limits.push(site.defaultMemory?.perNode);
  return fixedMemory(order) ?? Math.min(...limits.map((limit) => limit ?? Infinity));
}

export interface TaskNeeds {
  /** The most that any one node needs. */
  peakBytes: number;
  /** The same if solves run in batches. A task asks for this much only if that costs it no job and no further core. */
  batchedBytes?: number;
  /** Multiplies the estimate, after earlier tries have run out of memory. */
  memoryFactor: number;
  /** How many nodes of a task could run side by side. */
  parallelism?: number;
}

/** `request` goes to Slurm. The rest goes to the runner: its `--jobs`, its `--threads`, and the bytes for each job. */
export function allocateTask(order: Order, needs: TaskNeeds) {
  const { profile, site, wishes: requested, lattice } = order;
  const { peakBytes, batchedBytes = peakBytes, memoryFactor, parallelism = Infinity } = needs;
  const threadsWanted = requested.threads ?? Math.min(usefulThreads(lattice), site.cores ?? ASSUMED_CORES);
  const coresWanted = Math.min((requested.jobs ?? 1) * threadsWanted, site.coresSomewhere ?? Infinity);
  const fixedCores = profile.cores ?? site.wholeNode;
  let cores = fixedCores ?? coresWanted;
  const memoryFor = (jobs: number, bytes = peakBytes) =>
    memoryFactor * Math.max(BASE_MEBIBYTES + jobs * withMargin(bytes), memoryForAddresses(order, bytes));

  const available = availableMemory(order, cores, memoryFor(1));
  let jobsThatFit = Math.min(cores, parallelism);
  while (jobsThatFit > 1 && memoryFor(jobsThatFit) > available) jobsThatFit--;
  const { jobs } = divideCores({ cores, lattice, requested, jobsThatFit });

  const doBatchesFit = memoryFor(jobs, batchedBytes) <= Math.min(available, cores * (memoryPerCore(order) ?? Infinity));
  const bytesPerJob = doBatchesFit ? batchedBytes : peakBytes;
  // A whole compute node costs the same with all its memory, and what is spare caches the propagators.
  const takesAll = (site.wholeNode || profile.memory === 0) && available < Infinity;
  const estimate = takesAll ? available : Math.min(memoryFor(jobs, bytesPerJob), site.mebibytes ?? Infinity);
  let mebibytes: number | undefined = fixedMemory(order) ?? estimate;
  if (!fixedCores) cores = Math.max(cores, coresForMemory(order, mebibytes));
  // Any cores that were added for their memory become threads. Even `--threads` cannot have more cores than there are.
  const division = divideCores({ cores, lattice, requested: { ...requested, jobs } });
  const threads = Math.min(division.threads, Math.floor(cores / jobs));
  // Under MaxMemPerNode or MaxMemPerCPU, Slurm never starts a job with `--mem=0`, so there we give the amount.
  if (profile.memory === 0 && !site.boundBy?.memory && !site.mebibytesPerCore) mebibytes = 0;
  if (omitsMemoryOption(order)) mebibytes = undefined;
  return { request: { cores, mebibytes }, jobs, threads, memory: bytesPerJob };
}

/** `bytes` is what the steward needs for the graph and the fits. */
export function allocateSteward(order: Order, bytes: number) {
  const { profile, site } = order;
  const wanted = Math.max(2 * BASE_MEBIBYTES + withMargin(bytes), memoryForAddresses(order, bytes));
  const mebibytes = Math.min(wanted, fixedMemory(order) ?? site.mebibytes ?? Infinity);
  // The limits of a partition of its own are not known, and a whole compute node comes with all its cores.
  const cores = site.wholeNode || profile.stewardPartition ? 1 : Math.max(1, coresForMemory(order, mebibytes));
  return { cores, mebibytes: omitsMemoryOption(order) ? undefined : mebibytes };
}

/** Refuses tasks that Slurm would keep waiting for ever, or that would certainly run out of memory. */
export function checkSiteLimits(order: Order, peakBytes: number): void {
  const { profile, site } = order;
  const { mebibytes = Infinity, coresSomewhere = Infinity, boundBy = {} } = site;
  const describeLimit = (most: string, setting?: string) =>
    setting ? `the partition's ${setting} allows a job ${most}` : `the partition's largest node has ${most}`;
  const memoryLimit = describeLimit(`${mebibytes}M`, boundBy.memory);
  const asked = fixedMemory(order) ?? 0;
  const needed = Math.ceil(peakBytes / 2 ** 20);
  if (needed > mebibytes)
    throw new Refusal(`one stage needs about ${needed}M of memory, and ${memoryLimit}; choose another partition`);
  if (asked > mebibytes) {
    const outcome = boundBy.memory ? ', so Slurm would never start the job (MaxMemPerLimit)' : '';
    throw new Refusal(`the profile's memory is ${asked}M, and ${memoryLimit}${outcome}; lower it, or leave it out`);
  }
  if ((profile.cores ?? 0) > coresSomewhere) {
    const coreLimit = describeLimit(String(coresSomewhere), boundBy.cores);
    throw new Refusal(`the profile asks for ${profile.cores} cores, and ${coreLimit}; lower it, or leave it out`);
  }
}
