/** The physical cores that this process may use, and the NUMA nodes that they are in. Linux tells that in /proc and /sys. */
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { groupBy, sumOf } from '../../../schemas/collections.js';
import { groupFolders, least, readOrEmpty } from './machine-limits.js';

export interface NumaNode {
  cores: number;
  /** The CPUs (hardware threads) of those cores that this process may use. Absent where threads are not to be bound. */
  cpus?: number[];
}

export type Topology = NumaNode[];

type Environment = Record<string, string | undefined>;

/** The CPUs of a small virtual machine are often the hardware threads of one or two cores. Then each counts as a core. */
const FEW_CORES = 2;

/** Reads a list such as `0-3,8`. */
export function parseCpuList(text: string): number[] {
  return [...text.matchAll(/(\d+)(?:-(\d+))?/g)].flatMap(([, first, last = first]) =>
    Array.from({ length: Number(last) - Number(first) + 1 }, (_, n) => Number(first) + n),
  );
}

const listIn = (path: string) => parseCpuList(readOrEmpty(path));

/** The CPUs that are online, in the mask that taskset or Slurm has set, and in the control group's. */
function allowedCpus(root: string): number[] {
  const [, affinity = ''] = /^Cpus_allowed_list:(.*)$/m.exec(readOrEmpty(join(root, 'proc/self/status'))) ?? [];
  const ofGroups = groupFolders('cpuset', root).flatMap((at) =>
    ['cpuset.cpus.effective', 'cpuset.effective_cpus'].map((name) => listIn(join(at, name))),
  );
  const masks = [listIn(join(root, 'sys/devices/system/cpu/online')), ...ofGroups].filter(({ length }) => length > 0);
  return parseCpuList(affinity).filter((cpu) => masks.every((mask) => mask.includes(cpu)));
}

/** A limit on the number of CPUs that names none: a control group's quota, or what Slurm has allocated to the job. */
function cpuQuota(root: string, environment: Environment): number {
  const quotas = groupFolders('cpu', root).map((at) => {
    const read = (name: string) => readOrEmpty(join(at, name));
    const text = read('cpu.max') || `${read('cpu.cfs_quota_us')} ${read('cpu.cfs_period_us')}`;
    const [quota, period] = text.split(/\s+/).map(Number);
    return Math.ceil(quota / period);
  });
  // A batch script has the cores of all the job's tasks on its node, as when those tasks are the ranks of Hadrons.
  const isInStep = environment.SLURM_STEP_ID !== undefined;
  const tasks = isInStep ? 1 : Number(environment.SLURM_NTASKS_PER_NODE) || 1;
  return least([...quotas, Number(environment.SLURM_CPUS_ON_NODE), tasks * Number(environment.SLURM_CPUS_PER_TASK)]);
}

function numaNodesOf(cpus: number[], root: string): Required<NumaNode>[] {
  const system = join(root, 'sys/devices/system');
  const lists = listIn(join(system, 'node/online')).map((node) => listIn(join(system, `node/node${node}/cpulist`)));
  /** A core is known by the first of its hardware threads. */
  const coreOf = (cpu: number) => listIn(join(system, `cpu/cpu${cpu}/topology/thread_siblings_list`))[0] ?? cpu;
  const byNode = groupBy(cpus, (cpu) => lists.findIndex((list) => list.includes(cpu)));
  return [...byNode.values()].map((some) => ({ cores: new Set(some.map(coreOf)).size, cpus: some }));
}

export const coresOf = (topology: Topology) => sumOf(topology, ({ cores }) => cores);

/**
 * `ZEDTWO_CORES` overrides what is found, so that tests can have many jobs and threads on any machine. Threads are bound
 * only where there are several NUMA nodes, and no quota shows that other jobs share their cores.
 */
export function readTopology(root = '/', environment: Environment = process.env): Topology {
  const forced = Number(environment.ZEDTWO_CORES);
  if (Number.isInteger(forced) && forced > 0) return [{ cores: forced }];
  const cpus = allowedCpus(root);
  const quota = cpuQuota(root, environment);
  if (cpus.length === 0) return [{ cores: Math.min(availableParallelism(), quota) }];
  const nodes = numaNodesOf(cpus, root);
  const cores = coresOf(nodes) <= FEW_CORES ? cpus.length : coresOf(nodes);
  const isBound = nodes.length > 1 && cores > FEW_CORES && quota >= cores;
  return isBound ? nodes : [{ cores: Math.min(cores, quota) }];
}

let thisMachine: Topology | undefined;

/** It is read once, because a large machine has hundreds of files to read. */
export const localTopology = (): Topology => (thisMachine ??= readTopology());

export const coreLimit = (): number => coresOf(localTopology());
