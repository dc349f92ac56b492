/** The memory and cores that this process may really use: containers and batch jobs get less than the machine has. */
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { dirname, join } from 'node:path';
import { unlessFailing } from '../../../artifacts/damage.js';

const read = (path: string) => unlessFailing(() => readFileSync(path, 'utf8')) ?? '';

/** The folders of this process's control group and of all above it, in either version of cgroups. */
function groupFolders(controller: string, root: string): string[] {
  return read(join(root, 'proc/self/cgroup'))
    .split('\n')
    .flatMap((line) => {
      const [, controllers, path] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
      if (!path || (controllers && !controllers.split(',').includes(controller))) return [];
      const paths = [path];
      while (paths[0] !== '/') paths.unshift(dirname(paths[0]));
      return paths.map((one) => join(root, 'sys/fs/cgroup', controllers && controller, one));
    });
}

const least = (limits: number[]) => Math.min(...limits.filter((limit) => limit > 0));

export function memoryLimit(root = '/'): number {
  const files = groupFolders('memory', root).flatMap((at) => [`${at}/memory.max`, `${at}/memory.limit_in_bytes`]);
  return least([totalmem(), ...files.map((file) => Number(read(file)))]);
}

/** `ZEDTWO_CORES` overrides it, so that tests can have many jobs and threads on any machine. */
export function coreLimit(root = '/'): number {
  const forced = Number(process.env.ZEDTWO_CORES);
  if (Number.isInteger(forced) && forced > 0) return forced;
  const quotas = groupFolders('cpu', root).map((at) => {
    const text = read(`${at}/cpu.max`) || `${read(`${at}/cpu.cfs_quota_us`)} ${read(`${at}/cpu.cfs_period_us`)}`;
    const [quota, period] = text.split(/\s+/).map(Number);
    return Math.ceil(quota / period);
  });
  return least([availableParallelism(), ...quotas]);
}
