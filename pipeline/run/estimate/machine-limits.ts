/** The memory that this process may really use: containers and batch jobs get less than the machine has. */
import { readFileSync } from 'node:fs';
import { totalmem } from 'node:os';
import { dirname, join } from 'node:path';
import { unlessFailing } from '../../../artifacts/damage.js';

export const readOrEmpty = (path: string) => unlessFailing(() => readFileSync(path, 'utf8')) ?? '';

/** The folders of this process's control group and of all above it, in either version of cgroups. */
export function groupFolders(controller: string, root: string): string[] {
  return readOrEmpty(join(root, 'proc/self/cgroup'))
    .split('\n')
    .flatMap((line) => {
      const [, controllers, path] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
      if (!path || (controllers && !controllers.split(',').includes(controller))) return [];
      const paths = [path];
      while (paths[0] !== '/') paths.unshift(dirname(paths[0]));
      return paths.map((one) => join(root, 'sys/fs/cgroup', controllers && controller, one));
    });
}

/** The least of the limits that are set. */
export const least = (limits: number[]) => Math.min(...limits.filter((limit) => limit > 0));

export function memoryLimit(root = '/'): number {
  const files = groupFolders('memory', root).flatMap((at) => [`${at}/memory.max`, `${at}/memory.limit_in_bytes`]);
  return least([totalmem(), ...files.map((file) => Number(readOrEmpty(file)))]);
}
