/** A remote store that is a folder on this machine: one that is pushed to, or a copy of a bucket. */
import { statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join, relative } from 'node:path';
import type { Digest } from '../../schemas/record.js';
import { sealedChecksum } from '../artifact-file.js';
import { isAbsence, unlessAbsent } from '../damage.js';
import { nameOf, type StoreFolder } from '../folder.js';
import { copyWhole } from './download.js';
import type { Destination, Download, Source } from './transport.js';

const PIECE_BYTES = 2 ** 20;

async function readFrom(path: string, start: number): Promise<Download | undefined> {
  try {
    const handle = await open(path);
    return { start, pieces: handle.createReadStream({ start, highWaterMark: PIECE_BYTES }) };
  } catch (error) {
    if (isAbsence(error)) return undefined;
    throw error;
  }
}

export function folderRemote(folder: StoreFolder): Destination {
  const { root } = folder;
  return {
    name: root,
    read: (path, start) => readFrom(join(root, path), start),
    async list(part) {
      const sizeOf = (path: string) => unlessAbsent(() => statSync(path).size) ?? 0;
      return new Map(folder.list(part).map((path) => [relative(root, path), sizeOf(path)]));
    },
    async write(path, bytes) {
      folder.writeText(join(root, path), bytes);
    },
    async upload(path, file, watcher) {
      const source: Source = { name: file, read: (_, start) => readFrom(file, start) };
      const wanted = {
        source,
        digest: nameOf<Digest>(path),
        bytes: statSync(file).size,
        checksum: sealedChecksum(file),
      };
      folder.publish(await copyWhole(wanted, folder, watcher), join(root, path));
    },
  };
}
