/** Finds what a site allows one job, from the settings of its cluster, its partitions and their compute nodes. */
import { parseMinutes, type Profile } from './profile.js';
import { runSlurm } from './shell.js';

/** It is stored in `order.json`. An absent limit means that there is none. Memory is in mebibytes. */
export interface Site {
  /** The most tasks in one job array, or 0 if arrays are turned off. */
  arraySize: number;
  minutes?: number;
  /** The most memory that a job can have on the largest compute node, and on the smallest. */
  mebibytes?: number;
  mebibytesEverywhere?: number;
  /** The most cores that a job can have on the smallest compute node, and on the largest. */
  cores?: number;
  coresSomewhere?: number;
  /** The names of the settings that limit `mebibytes` and `coresSomewhere`, unless the hardware does. */
  boundBy?: { memory?: string; cores?: string };
  /** MaxMemPerCPU */
  mebibytesPerCore?: number;
  /** The memory of a job that is submitted without `--mem`. */
  defaultMemory?: { perCore?: number; perNode?: number };
  /** True if the memory of the compute nodes is not configured, so that Slurm cannot grant any `--mem`. */
  hasNoMemory?: boolean;
  /** VSizeFactor: the limit on a job's address space, as a multiple of its memory. */
  addressFactor?: number;
  /** Present if a job has a compute node to itself: the cores of the smallest, not counting hardware threads. */
  wholeNode?: number;
  /** Present if the cores that a job asks for are hardware threads: how many of those make a physical core. */
  threadsPerCore?: number;
}

/** The output of `scontrol show config`, of `sinfo`, and of `scontrol --oneliner show` for partitions and nodes. */
type SiteDescription = { config: string; sinfo: string; partitions?: string; nodes?: string };
type Settings = Record<string, string | undefined>;

/** Partition, time limit, memory, CPUs, and the list of compute nodes. */
const SINFO_FORMAT = '%P|%l|%m|%c|%N';
const MAX_NODE_TYPES = 32;

/** `pattern` captures a key and a value. If a key occurs twice, its first value counts. */
const parseSettings = (text: string, pattern: RegExp): Settings =>
  Object.fromEntries([...text.matchAll(pattern)].map(([, key, value]) => [key, value]).reverse());

const parseSettingsByLine = (text = '') => text.split('\n').map((line) => parseSettings(line, /(\w+)=(\S*)/g));

/** Zero and UNLIMITED both mean that there is no limit. */
const parseLimit = (text?: string) => parseInt(text ?? '') || undefined;

const product = (a?: number, b?: number) => a && b && a * b;

/** The lowest of a hardware limit and some settings. The name is that of the setting, or empty for the hardware. */
function lowestLimit(hardware: number | undefined, settings: Record<string, number | undefined>) {
  let lowest = { value: hardware, name: '' };
  for (const [name, value = Infinity] of Object.entries(settings))
    if (value < (lowest.value ?? Infinity)) lowest = { value, name };
  return lowest;
}

/** `n01` for `n[01-16,20],m3`. */
export const firstNode = (list = '') => list.replace(/\[(\d+)[^\]]*\]/g, '$1').split(',')[0];

/** One row for each type of compute node that our jobs may get. sinfo marks the default partition with `*`. */
function parseSinfo(sinfo: string, { partition }: Partial<Profile>) {
  const rows = sinfo.split('\n').map((line) => line.trim().split('|'));
  return rows.filter((row) => row.length >= 4 && (partition !== undefined || row[0].endsWith('*')));
}

function limitsOfNodeType([, time, memory, cpus]: string[], node: Settings, partition: Settings, cluster: Settings) {
  // A partition's setting, whether for each core or for each node, replaces both of the cluster's settings.
  const memorySetting = (prefix: 'MaxMem' | 'DefMem') =>
    [partition, cluster]
      .map((from) => ({ perCore: parseLimit(from[`${prefix}PerCPU`]), perNode: parseLimit(from[`${prefix}PerNode`]) }))
      .find(({ perCore, perNode }) => perCore ?? perNode);
  const sockets = parseLimit(node.Sockets);
  const cores = lowestLimit(parseLimit(node.CPUEfctv) ?? parseLimit(cpus), {
    MaxCPUsPerNode: parseLimit(partition.MaxCPUsPerNode),
    MaxCPUsPerSocket: product(sockets, parseLimit(partition.MaxCPUsPerSocket)),
  });
  const { perCore, perNode } = memorySetting('MaxMem') ?? {};
  // RealMemory is 1 unless it is configured.
  const installed = parseLimit(memory) ?? 1;
  const usable = installed > 1 ? installed - (parseLimit(node.MemSpecLimit) ?? 0) : undefined;
  const allCores = product(sockets, parseLimit(node.CoresPerSocket)) ?? Infinity;
  const threadsPerCore = Math.max(1, (parseLimit(node.CPUTot) ?? 1) / allCores);
  return {
    minutes: parseMinutes(time) || undefined,
    cores,
    threadsPerCore,
    physicalCores: cores.value && Math.max(1, Math.floor(cores.value / threadsPerCore)),
    mebibytes: lowestLimit(usable, { MaxMemPerNode: perNode, MaxMemPerCPU: product(cores.value, perCore) }),
    mebibytesPerCore: perCore,
    defaultMemory: memorySetting('DefMem'),
    hasNoMemory: installed === 1,
    isExclusive:
      /^EXCLUSIVE/.test(partition.OverSubscribe ?? '') ||
      /^(NODE|TOPO)$/.test(partition.Exclusive ?? '') ||
      partition.ExclusiveTopo === 'YES' ||
      (cluster.SelectType === 'select/linear' && !/^FORCE/.test(partition.OverSubscribe ?? '')),
  };
}

/** sbatch accepts abbreviations too. With `=user` or `=mcs`, the study's jobs still share compute nodes. */
export const isExclusiveOption = (option: string) => /^--exclus(i|iv|ive)?(=topo)?$/.test(option);

export function parseSite(description: SiteDescription, profile: Partial<Profile> = {}): Site {
  const cluster = parseSettings(description.config, /^(\w+) *= *(.*)$/gm);
  const partitions = parseSettingsByLine(description.partitions);
  const nodes = parseSettingsByLine(description.nodes);
  const types = parseSinfo(description.sinfo, profile).map((row) => {
    const node = nodes.find(({ NodeName }) => NodeName === firstNode(row[4]));
    const partition = partitions.find(({ PartitionName }) => PartitionName === row[0].replace(/\*$/, ''));
    return limitsOfNodeType(row, node ?? {}, partition ?? {}, cluster);
  });
  /** The known values of a limit on all types of compute node, from the lowest to the highest. */
  const sorted = (limitOf: (type: (typeof types)[number]) => number | undefined) =>
    types.flatMap((type) => limitOf(type) ?? []).sort((a, b) => a - b);
  const mebibytes = sorted((type) => type.mebibytes.value);
  const cores = sorted((type) => type.cores.value);
  const isExclusive = types.some((type) => type.isExclusive) || profile.options?.some(isExclusiveOption);
  const hasWholeNodes = profile.wholeNodes ?? isExclusive;
  const maxArrayTasks = /max_array_tasks=(\d+)/.exec(description.config)?.[1] ?? Infinity;
  const threadsPerCore = hasWholeNodes ? 1 : (sorted((type) => type.threadsPerCore).at(-1) ?? 1);
  const addressPercent = parseLimit(cluster.VSizeFactor);
  return {
    arraySize: Math.min(Number(cluster.MaxArraySize ?? 1001), Number(maxArrayTasks)),
    minutes: sorted((type) => type.minutes).at(0),
    mebibytes: mebibytes.at(-1),
    mebibytesEverywhere: mebibytes.at(0),
    cores: cores.at(0),
    coresSomewhere: cores.at(-1),
    boundBy: {
      memory: types.find((type) => type.mebibytes.value === mebibytes.at(-1))?.mebibytes.name,
      cores: types.find((type) => type.cores.value === cores.at(-1))?.cores.name,
    },
    mebibytesPerCore: sorted((type) => type.mebibytesPerCore).at(0),
    defaultMemory: types[0]?.defaultMemory,
    hasNoMemory: types.length > 0 && types.every((type) => type.hasNoMemory),
    addressFactor: addressPercent && addressPercent / 100,
    wholeNode: hasWholeNodes ? (profile.cores ?? sorted((type) => type.physicalCores).at(0)) : undefined,
    ...(threadsPerCore > 1 && { threadsPerCore }),
  };
}

export async function querySite(profile: Profile): Promise<Site> {
  const outputOf = async (...words: string[]) => (await runSlurm(words)).stdout;
  const partitionFilter = profile.partition ? [`--partition=${profile.partition}`] : [];
  const [config, sinfo, partitions] = await Promise.all([
    outputOf('scontrol', 'show', 'config'),
    outputOf('sinfo', ...partitionFilter, '--exact', '--noheader', `--format=${SINFO_FORMAT}`),
    outputOf('scontrol', '--all', '--oneliner', 'show', 'partition'),
  ]);
  // The compute nodes of one row are alike, so it is enough to ask about the first.
  const names = new Set(parseSinfo(sinfo, profile).flatMap((row) => firstNode(row[4]) || []));
  const list = [...names].slice(0, MAX_NODE_TYPES).join();
  const nodes = list && (await outputOf('scontrol', '--all', '--oneliner', 'show', 'node', list));
  return parseSite({ config, sinfo, partitions, nodes }, profile);
}
