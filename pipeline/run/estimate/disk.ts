/** Whether the store's disk has room for what a run will write. Quotas cannot be seen from here. */
import { existsSync, statfsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { unlessAbsent, unlessFailing } from '../../../artifacts/damage.js';
import type { StoreFolder } from '../../../artifacts/folder.js';
import { sumOf } from '../../../schemas/collections.js';
import type { Node } from '../../plan/graph.js';
import { isField } from '../../plan/nodes.js';
import { formatSize } from '../../units.js';
import { describeLaunches } from './launches.js';

/** A record takes a block, and an artifact up to one more than its size. */
const BLOCK = 4096;
const onDisk = ({ cost }: Node) => cost.disk + BLOCK;

/** The free space on the disk that the folder is on, or will be on. A disk that does not report it is assumed to have room. */
export function roomAt(folder: string) {
  while (!existsSync(folder) && dirname(folder) !== folder) folder = dirname(folder);
  const { bsize = 0, blocks, bavail = 0, files, ffree = 0 } = unlessFailing(() => statfsSync(folder)) ?? {};
  return { bytes: blocks ? bsize * bavail : Infinity, files: files ? ffree : Infinity };
}

export function diskWarning(store: StoreFolder, pending: Node[], maxSize = Infinity, room = roomAt(store.root)) {
  const artifacts = sumOf(pending, onDisk);
  // No cap applies to the records, or to the scratch files of Hadrons.
  const uncapped = BLOCK * pending.length + describeLaunches(pending).scratchBytes;
  const problem = `the disk will not hold the study: ${store.root} has`;
  // Each node adds a record and an artifact. Under a cap, the artifacts that are fields are deleted again.
  const files = pending.length + pending.filter((node) => maxSize === Infinity || !isField(node)).length;
  if (files > room.files)
    return `${problem} room for ${room.files} more files, and the run adds ${files}; use another --store`;
  if (artifacts + uncapped <= room.bytes) return undefined;

  // The store grows only up to a cap, unless what a run never deletes is more than that.
  const stored = sumOf(store.list('artifacts'), (path) => unlessAbsent(() => statSync(path).size) ?? 0);
  const neverDeleted = sumOf(pending, (node) => (isField(node) ? 0 : onDisk(node)));
  const growth = uncapped + Math.min(artifacts, Math.max(maxSize - stored, neverDeleted - stored, 0));
  if (growth <= room.bytes) return undefined;
  const cap = 0.9 * (stored + room.bytes - uncapped);
  const wouldCapHelp = cap > neverDeleted && neverDeleted < artifacts;
  const flag = `--max-size ${formatSize(cap).replace(' ', '')}`;
  const capAdvice = wouldCapHelp ? `run with ${flag} to delete propagators once they are contracted, ` : '';
  const sizes = `${formatSize(room.bytes)} free, and the run adds about ${formatSize(growth)}`;
  return `${problem} ${sizes}; ${capAdvice}make room, or use another --store`;
}
