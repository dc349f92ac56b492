/** What a site allows one job, from its configuration, its partitions and their nodes. */
import { parseMinutes, type Profile } from './profile.js';
import { ask } from './shell.js';

/** Where Slurm does not say, its defaults hold, or there is no limit. Memory is in mebibytes. */
export interface Site {
  /** Tasks in one array; 0 where arrays are turned off. */
  arraySize: number;
  minutes?: number;
  /** The most that a job can have on some node, and on every node. */
  mebibytes?: number;
  mebibytesEverywhere?: number;
  /** The most that a job can have on every node, and on some node. */
  cores?: number;
  coresSomewhere?: number;
  /** The settings that `mebibytes` and `coresSomewhere` come from, where they are not the node's own. */
  boundBy?: { memory?: string; cores?: string };
  /** MaxMemPerCPU */
  mebibytesPerCore?: number;
  /** What a job gets that names no memory. */
  defaultMemory?: { perCore?: number; perNode?: number };
  /** The nodes state no memory, so Slurm can grant no `--mem`. */
  hasNoMemory?: boolean;
  /** VSizeFactor, as a multiple of a job's memory. */
  addressFactor?: number;
  /** Where a job has a node to itself: the cores that every node has, not counting hardware threads. */
  wholeNode?: number;
}

/** The output of `scontrol show config`, of `sinfo`, and of `scontrol --oneliner show` for partitions and nodes. */
export interface SiteAnswers {
  config: string;
  sinfo: string;
  partitions?: string;
  nodes?: string;
}

type Settings = Record<string, string | undefined>;

const SINFO_FORMAT = '%P|%l|%m|%c|%N';
const MOST_NODES_ASKED = 32;

const settingsOf = (text: string, pattern: RegExp): Settings =>
  Object.fromEntries([...text.matchAll(pattern)].map(([, key, value]) => [key, value]).reverse());

const recordsOf = (text = '') => text.split('\n').map((line) => settingsOf(line, /(\w+)=(\S*)/g));

/** Zero and UNLIMITED both mean that there is no limit. */
const amount = (text?: string) => parseInt(text ?? '') || undefined;

function extreme(pick: typeof Math.min, values: (number | undefined)[]): number | undefined {
  const known = values.filter((value) => value !== undefined);
  return known.length > 0 ? pick(...known) : undefined;
}

/** The lowest of some limits, with its name. */
const tightest = (limits: Record<string, number | undefined>) =>
  Object.entries(limits).reduce<{ value?: number; name?: string }>(
    (least, [name, value = Infinity]) => (value < (least.value ?? Infinity) ? { value, name } : least),
    {},
  );

/** `n01` for `n[01-16,20],m3`. */
export const firstNode = (list = '') => list.replace(/\[(\d+)[^\]]*\]/g, '$1').split(',')[0];

/** One for each kind of node in the partitions that jobs go to. */
const rowsOf = (sinfo: string, named: boolean) =>
  sinfo
    .split('\n')
    .map((line) => line.trim().split('|'))
    .filter((row) => row.length >= 4 && (named || row[0].endsWith('*')));

function limitsOn([, time, memory, cpus]: string[], node: Settings, partition: Settings, cluster: Settings) {
  // A partition's setting, for each core or for each node, replaces both of the cluster's.
  const memorySetting = (stem: string) =>
    [partition, cluster]
      .map((from) => ({ perCore: amount(from[`${stem}PerCPU`]), perNode: amount(from[`${stem}PerNode`]) }))
      .find(({ perCore, perNode }) => perCore ?? perNode);
  const times = (a?: number, b?: number) => a && b && a * b;
  const sockets = amount(node.Sockets);
  const cores = tightest({
    '': amount(node.CPUEfctv) ?? amount(cpus),
    MaxCPUsPerNode: amount(partition.MaxCPUsPerNode),
    MaxCPUsPerSocket: times(sockets, amount(partition.MaxCPUsPerSocket)),
  });
  const most = memorySetting('MaxMem');
  // RealMemory is 1 unless it is configured.
  const real = amount(memory) ?? 1;
  const mebibytes = tightest({
    '': real > 1 ? real - (amount(node.MemSpecLimit) ?? 0) : undefined,
    MaxMemPerNode: most?.perNode,
    MaxMemPerCPU: times(cores.value, most?.perCore),
  });
  const threads = (amount(node.CPUTot) ?? 1) / (times(sockets, amount(node.CoresPerSocket)) ?? Infinity);
  const isWhole =
    /^EXCLUSIVE/.test(partition.OverSubscribe ?? '') ||
    /^(NODE|TOPO)$/.test(partition.Exclusive ?? '') ||
    partition.ExclusiveTopo === 'YES' ||
    (cluster.SelectType === 'select/linear' && !/^FORCE/.test(partition.OverSubscribe ?? ''));
  return {
    ...{ minutes: parseMinutes(time) || undefined, cores, mebibytes, perCore: most?.perCore, isWhole },
    ...{ byDefault: memorySetting('DefMem'), hasNoMemory: real === 1 },
    realCores: cores.value && Math.max(1, Math.floor(cores.value / Math.max(1, threads))),
  };
}

/** sbatch also takes the beginning of an option. With `=user` or `=mcs`, jobs of the study still share a node. */
export const isExclusive = (option: string) => /^--exclus(i|iv|ive)?(=topo)?$/.test(option);

export function parseSite(answers: SiteAnswers, profile: Partial<Profile> = {}): Site {
  const cluster = settingsOf(answers.config, /^(\w+) *= *(.*)$/gm);
  const partitions = recordsOf(answers.partitions);
  const nodes = recordsOf(answers.nodes);
  const kinds = rowsOf(answers.sinfo, profile.partition !== undefined).map((row) => {
    const node = nodes.find(({ NodeName }) => NodeName === firstNode(row[4]));
    const partition = partitions.find(({ PartitionName }) => PartitionName === row[0].replace(/\*$/, ''));
    return limitsOn(row, node ?? {}, partition ?? {}, cluster);
  });
  const over = (pick: typeof Math.min, get: (kind: (typeof kinds)[number]) => number | undefined) =>
    extreme(pick, kinds.map(get));
  const mebibytes = over(Math.max, (kind) => kind.mebibytes.value);
  const coresSomewhere = over(Math.max, (kind) => kind.cores.value);
  const isWhole = profile.wholeNodes ?? (kinds.some((kind) => kind.isWhole) || profile.options?.some(isExclusive));
  const mostTasks = /max_array_tasks=(\d+)/.exec(answers.config)?.[1] ?? Infinity;
  const percent = amount(cluster.VSizeFactor);
  return {
    arraySize: Math.min(Number(cluster.MaxArraySize ?? 1001), Number(mostTasks)),
    minutes: over(Math.min, (kind) => kind.minutes),
    mebibytes,
    mebibytesEverywhere: over(Math.min, (kind) => kind.mebibytes.value),
    cores: over(Math.min, (kind) => kind.cores.value),
    coresSomewhere,
    boundBy: {
      memory: kinds.find((kind) => kind.mebibytes.value === mebibytes)?.mebibytes.name,
      cores: kinds.find((kind) => kind.cores.value === coresSomewhere)?.cores.name,
    },
    mebibytesPerCore: over(Math.min, (kind) => kind.perCore),
    defaultMemory: kinds[0]?.byDefault,
    hasNoMemory: kinds.length > 0 && kinds.every((kind) => kind.hasNoMemory),
    addressFactor: percent && percent / 100,
    wholeNode: isWhole ? (profile.cores ?? over(Math.min, (kind) => kind.realCores)) : undefined,
  };
}

export async function describeSite(profile: Profile): Promise<Site> {
  const { partition } = profile;
  const text = async (...words: string[]) => (await ask(words)).stdout;
  const [config, sinfo, partitions] = await Promise.all([
    text('scontrol', 'show', 'config'),
    text(
      'sinfo',
      ...(partition ? [`--partition=${partition}`] : []),
      '--exact',
      '--noheader',
      `--format=${SINFO_FORMAT}`,
    ),
    text('scontrol', '--all', '--oneliner', 'show', 'partition'),
  ]);
  // One node stands for all of its kind.
  const names = [...new Set(rowsOf(sinfo, partition !== undefined).flatMap((row) => firstNode(row[4]) || []))];
  const some = names.slice(0, MOST_NODES_ASKED).join();
  const nodes = some && (await text('scontrol', '--all', '--oneliner', 'show', 'node', some));
  return parseSite({ config, sinfo, partitions, nodes }, profile);
}
