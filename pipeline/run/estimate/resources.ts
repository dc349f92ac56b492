/** How many jobs and threads a run gets, on which back end; and what is refused before anything runs. */
import { groupBy, sumOf } from '../../../schemas/collections.js';
import type { Lattice } from '../../../schemas/lattice.js';
import { addressLimit, describeAddressLimit } from '../../../stages/support/kernels/address-space.js';
import type { MachineOptions } from '../../../stages/support/kernels/machine.js';
import { volume } from '../../../stages/support/lattice/geometry.js';
import type { Node } from '../../plan/graph.js';
import { formatSize } from '../../units.js';
import { batchMemory, type BatchLimits, type BatchSizeOf } from '../batches.js';
import { memoryLimit } from './machine-limits.js';
import { mostThreadsOn, type ThreadRules } from './threads.js';
import { coresOf, localTopology, type Topology } from './topology.js';
import {
  configurationOf,
  familyOf,
  isChained,
  isGaugeField,
  MOST_HELD,
  readBy,
  usesKernels,
} from '../../plan/nodes.js';

export interface Resources extends MachineOptions, BatchLimits, ThreadRules {
  /** The memory that a job may fill, if what a task does not need holds earlier inputs, outputs and tables. */
  memoryToFill: number;
  /** Why this back end was chosen. Where no pending node has kernels, this is absent and `backend` may still be `auto`. */
  reason?: string;
}

/** What the user asked for. The rest is chosen. */
export type RequestedResources = Partial<Pick<Resources, 'jobs' | 'threads' | 'backend' | 'memory'>>;

/** With fewer sites than this for each thread, more jobs use the cores better. */
const SITES_PER_THREAD = 16_384;
/** The fraction of the machine's memory that the jobs of a run may take together. */
const MEMORY_FRACTION = 0.8;
/** Where memory is free, a job takes this many times what its largest task needs, so that it reads less from the store. */
const CACHE_FACTOR = 1.25;
const WASM_BYTES = 2 ** 32;
/** The address space that Node.js takes before it does any work. */
const PROCESS_ADDRESSES = 1e9;
/** A time slice of a field passes through HDF5 in one piece. */
const SLICE_BYTES = 2 ** 30;

const sitesOf = (lattice?: Lattice) => (lattice ? volume(lattice) : 0);

/** The threads that one job uses well on this lattice. */
export const usefulThreads = (lattice?: Lattice) => Math.max(1, Math.floor(sitesOf(lattice) / SITES_PER_THREAD));

export interface CoreDivision {
  cores: number;
  /** How many NUMA nodes the cores are in, where that is known. */
  numaNodes?: number;
  lattice?: Lattice;
  /** What the user asked for is granted, even beyond `cores`, except for more jobs than fit in memory. */
  requested: Pick<RequestedResources, 'jobs' | 'threads'>;
  /** How many tasks could run side by side. */
  independentTasks?: number;
  /** How many jobs fit in memory. */
  jobsThatFit?: number;
}

/**
 * Divides cores among jobs and their threads, on this machine and on a cluster. Cores with no job become threads. Where
 * memory allows, each NUMA node gets the same number of jobs, so that no job spans two.
 */
export function divideCores(division: CoreDivision): { jobs: number; threads: number } {
  const { cores, numaNodes = 1, lattice, requested, independentTasks = Infinity, jobsThatFit = Infinity } = division;
  const inEachNode = Math.ceil(cores / numaNodes / usefulThreads(lattice));
  const toFillCores = requested.threads
    ? Math.floor(cores / requested.threads)
    : Math.min(cores, numaNodes * inEachNode);
  const fitEvenly = jobsThatFit > numaNodes ? numaNodes * Math.floor(jobsThatFit / numaNodes) : jobsThatFit;
  const wanted = requested.jobs ?? Math.min(toFillCores, independentTasks, requested.threads ? Infinity : fitEvenly);
  const jobs = Math.max(1, Math.min(wanted, jobsThatFit));
  const threads = Math.max(1, Math.min(Math.floor(cores / jobs), mostThreadsOn(lattice)));
  return { jobs, threads: requested.threads ?? threads };
}

/**
 * The cores of a run with this many threads in all. They are bound to NUMA nodes only if they fill over half of the
 * machine: several smaller runs side by side would all choose the same nodes.
 */
function topologyFor(machine: Topology, allThreads: number): Topology {
  const cores = coresOf(machine);
  return allThreads <= cores && 2 * allThreads > cores ? machine : [{ cores: Math.max(cores, allThreads) }];
}

/** The node with the largest size, and that size. */
function largest(nodes: Node[], sizeOf: (node: Node) => number): { node: Node; size: number } {
  let found = { node: nodes[0], size: 0 };
  for (const node of nodes) if (sizeOf(node) > found.size) found = { node, size: sizeOf(node) };
  return found;
}

const diskBytes = ({ cost }: Node) => cost.disk;

const isHeld = ({ stage }: Node) => stage.output.isHeld === true;

/** The node itself or one of its inputs, if a job keeps its artifact in memory afterwards, as it does low modes. */
const heldArtifactOf = (node: Node) => (isHeld(node) ? node : readBy(node).find(isHeld));

/** The most memory that one job needs: for a batch of nodes, and for what it still holds from earlier nodes. */
export function peakMemory(nodes: Node[], batchSizeOf: BatchSizeOf = () => 1): number {
  const held = new Set(nodes.flatMap((node) => readBy(node).filter(isHeld)));
  let mostHeld = 0;
  for (const group of groupBy([...held], configurationOf).values())
    mostHeld = Math.max(mostHeld, Math.min(MOST_HELD, group.length) * largest(group, diskBytes).size);
  const heldForOthers = (node: Node) => mostHeld && Math.max(0, mostHeld - (heldArtifactOf(node)?.cost.disk ?? 0));
  return largest(nodes, (node) => batchMemory(node, batchSizeOf(node)) + heldForOthers(node)).size;
}

export async function chooseResources(
  pending: Node[],
  lattice: Lattice | undefined,
  requested: RequestedResources,
  machine = localTopology(),
): Promise<Resources> {
  const cores = coresOf(machine);
  const usableMemory = MEMORY_FRACTION * memoryLimit();
  const withKernels = pending.filter(usesKernels);
  const independentTasks = withKernels.length > 0 ? withKernels.filter((node) => !isChained(node)).length : cores;
  const peak = peakMemory(pending);
  const jobsThatFit = Math.floor(usableMemory / peak);
  const numaNodes = machine.length;
  const { jobs, threads } = divideCores({ cores, numaNodes, lattice, requested, independentTasks, jobsThatFit });
  const backend = requested.backend ?? 'auto';
  const memory = Math.min(requested.memory ?? Infinity, usableMemory / jobs, (addressLimit() - PROCESS_ADDRESSES) / 3);
  const division = {
    jobs,
    threads,
    lattice,
    areThreadsFixed: requested.threads !== undefined,
    topology: topologyFor(machine, jobs * threads),
    memoryToFill: Math.min(memory, CACHE_FACTOR * peak),
  };
  if (withKernels.length === 0) return { ...division, backend, memory, width: 1 };
  const { chooseBackend, widthOf } = await import('../../../stages/support/kernels/machine.js');
  const chosen = await chooseBackend(backend);
  const most = chosen.backend === 'wasm' ? Math.min(memory, WASM_BYTES) : memory;
  return { ...division, ...chosen, memory: most, width: widthOf(chosen.backend) };
}

/** The part of a node's memory that its kernels allocate: all but its inputs and its output. */
const kernelBytes = (node: Node) => node.cost.memory - sumOf([node, ...new Set(readBy(node))], diskBytes);

/** Why these nodes cannot run on this machine, or undefined if they can. */
export function unmetRequirement(pending: Node[], lattice: Lattice | undefined, { backend }: Resources) {
  const on = lattice ? ` on ${lattice.join('×')}` : '';
  const workOf = ({ stage, delegated }: Node) => (delegated ? "checking Hadrons' solutions" : familyOf(stage.name));
  const needs = (node: Node, bytes: number) => `${workOf(node)}${on} needs about ${formatSize(bytes)}`;
  if (lattice && largest(pending.filter(isGaugeField), diskBytes).size / lattice[3] > SLICE_BYTES) {
    const memory = `it would need about ${formatSize(peakMemory(pending))} of memory`;
    return `a time slice of the gauge configuration${on} is over the limit of 1 GiB, and ${memory}; use a smaller lattice`;
  }
  const { node, size } = largest(pending, ({ cost }) => cost.memory);
  if (size > memoryLimit()) {
    const { toSaveMemory = 'a smaller lattice' } = (heldArtifactOf(node) ?? node).stage;
    const advice = `use a larger machine, or ${toSaveMemory}`;
    return `${needs(node, size)} of memory, and there is ${formatSize(memoryLimit())} here; ${advice}`;
  }
  if (size > addressLimit() - PROCESS_ADDRESSES)
    return `${needs(node, size + PROCESS_ADDRESSES)} of addresses, and ${describeAddressLimit()}; raise that`;
  // A quick stage gives WebAssembly only a few time slices at once.
  const holdsWholeFields = (node: Node) => usesKernels(node) && !node.stage.isQuick;
  const heap = largest(pending.filter(holdsWholeFields), kernelBytes);
  if (backend === 'wasm' && heap.size > WASM_BYTES) {
    const advice = 'use --backend native, which needs a C compiler';
    return `${needs(heap.node, heap.size)} of memory, and WebAssembly has at most 4 GiB; ${advice}`;
  }
  return undefined;
}
