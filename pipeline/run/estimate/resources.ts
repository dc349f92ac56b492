/** How many jobs and threads a run gets, on which back end; and what is refused before anything runs. */
import { groupBy, sumOf } from '../../../schemas/collections.js';
import { Refusal } from '../../../schemas/errors.js';
import type { Lattice } from '../../../schemas/lattice.js';
import { addressLimit, describeAddressLimit } from '../../../stages/support/kernels/address-space.js';
import type { MachineOptions } from '../../../stages/support/kernels/machine.js';
import { volume } from '../../../stages/support/lattice/geometry.js';
import type { Node } from '../../plan/graph.js';
import { formatSize } from '../../units.js';
import { memoryOf, type Room, type Together } from './company.js';
import { coreLimit, memoryLimit } from './machine-limits.js';
import {
  configurationOf,
  familyOf,
  isDeflation,
  isInversion,
  modesOf,
  MOST_HELD,
  readBy,
  usesKernels,
} from '../../plan/nodes.js';

export interface Resources extends MachineOptions, Room {
  /** Why this back end. Absent, and `backend` perhaps still `auto`, where nothing that is to run needs one. */
  reason?: string;
}

export type Wishes = Partial<Omit<Resources, 'reason' | 'width'>>;

/** With fewer sites than this for each thread, more jobs use the cores better. */
export const SITES_PER_THREAD = 16_384;
/** With fewer still, threads mostly wait for one another, and a core is better left idle. */
export const FEWEST_SITES = 1024;
const WASM_BYTES = 2 ** 32;
/** What Node.js takes of a limited address space before any work. */
const PROCESS_ADDRESSES = 1e9;
/** A time slice of a field passes through HDF5 in one piece. */
const SLICE_BYTES = 2 ** 30;

const inputBytes = (node: Node) => sumOf([...new Set(readBy(node))], ({ cost }) => cost.disk);

function largest(nodes: Node[], size: (node: Node) => number): [Node, number] {
  return nodes.reduce<[Node, number]>(
    (most, node) => (size(node) > most[1] ? [node, size(node)] : most),
    [nodes[0], 0],
  );
}

/** For each node, the bytes of low modes that a job may still hold from others. */
function heldBeside(nodes: Node[]): (node: Node) => number {
  const sets = new Set<Node>();
  for (const node of nodes) if (modesOf(node)) sets.add(modesOf(node) as Node);
  if (sets.size === 0) return () => 0;
  const held = [...groupBy([...sets], configurationOf).values()].reduce(
    (most, all) => Math.max(most, Math.min(MOST_HELD, all.length) * largest(all, ({ cost }) => cost.disk)[1]),
    0,
  );
  return (node) => Math.max(0, held - ((isDeflation(node) ? node : modesOf(node))?.cost.disk ?? 0));
}

export function peakMemory(nodes: Node[], together: Together = () => 1): number {
  const held = heldBeside(nodes);
  return largest(nodes, (node) => memoryOf(node, together(node)) + held(node))[1];
}

export async function chooseResources(
  pending: Node[],
  lattice: Lattice | undefined,
  wishes: Wishes,
): Promise<Resources> {
  const cores = coreLimit();
  const kernels = pending.filter(usesKernels);
  const sites = lattice ? volume(lattice) : 0;
  const useful = Math.max(1, Math.floor(sites / SITES_PER_THREAD));
  const fitting = Math.max(1, Math.floor((0.8 * memoryLimit()) / peakMemory(pending)));
  const forCores = wishes.threads ? Math.floor(cores / wishes.threads) : Math.ceil(cores / useful);
  // Fields of a chain are made one after another, so they count for one.
  const apart = kernels.filter(({ stage }) => familyOf(stage.name) !== 'generate').length;
  const forWork = kernels.length > 0 ? Math.max(apart, 1) : cores;
  const jobs = Math.min(wishes.jobs ?? Math.max(1, Math.min(forCores, forWork)), fitting);
  const threads = wishes.threads ?? Math.max(1, Math.min(Math.floor(cores / jobs), Math.floor(sites / FEWEST_SITES)));
  const backend = wishes.backend ?? 'auto';
  const memory = Math.min(
    wishes.memory ?? Infinity,
    (0.8 * memoryLimit()) / jobs,
    (addressLimit() - PROCESS_ADDRESSES) / 3,
  );
  if (kernels.length === 0) return { jobs, threads, backend, memory, width: 1 };
  const { chooseBackend, widthOf } = await import('../../../stages/support/kernels/machine.js');
  const chosen = await chooseBackend(backend);
  const most = chosen.backend === 'wasm' ? Math.min(memory, WASM_BYTES) : memory;
  return { jobs, threads, ...chosen, memory: most, width: widthOf(chosen.backend) };
}

/** Why these nodes cannot run here, or undefined if they can. */
export function obstacle(pending: Node[], lattice: Lattice | undefined, { backend }: Resources) {
  const on = lattice ? ` on ${lattice.join('×')}` : '';
  const fields = pending.filter(({ stage }) => stage.output.kind === 'gauge');
  if (lattice && largest(fields, ({ cost }) => cost.disk)[1] / lattice[3] > SLICE_BYTES) {
    const memory = `it would need about ${formatSize(peakMemory(pending))} of memory`;
    return `a time slice of the gauge field${on} is over the limit of 1 GiB, and ${memory}; use a smaller lattice`;
  }
  const [hungriest, memory] = largest(pending, ({ cost }) => cost.memory);
  if (memory > memoryLimit()) {
    const smaller = `a smaller lattice${isInversion(hungriest) ? ' or Ls' : ''}`;
    const isModes = isDeflation(hungriest) || modesOf(hungriest) !== undefined;
    const advice = `use a larger machine, or ${isModes ? 'fewer solver.deflation.vectors' : smaller}`;
    const need = `${familyOf(hungriest.stage.name)}${on} needs about ${formatSize(memory)} of memory`;
    return `${need}, and there is ${formatSize(memoryLimit())} here; ${advice}`;
  }
  if (memory > addressLimit() - PROCESS_ADDRESSES) {
    const need = `${familyOf(hungriest.stage.name)}${on} needs about ${formatSize(memory + PROCESS_ADDRESSES)} of addresses`;
    return `${need}, and ${describeAddressLimit()}; raise that`;
  }
  const [kernel, heap] = largest(
    pending.filter(usesKernels),
    (node) => node.cost.memory - node.cost.disk - inputBytes(node),
  );
  if (backend === 'wasm' && heap > WASM_BYTES) {
    const need = `${familyOf(kernel.stage.name)}${on} needs about ${formatSize(heap)} of memory`;
    return `${need}, and WebAssembly has at most 4 GiB; use --backend native, which needs a C compiler`;
  }
  return undefined;
}

export function refuseObstacle(...work: Parameters<typeof obstacle>): void {
  const found = obstacle(...work);
  if (found) throw new Refusal(found);
}
