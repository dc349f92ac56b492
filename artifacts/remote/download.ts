/** Copies one artifact into a store's folder. It resumes where an earlier copy stopped, and checks the file before it enters. */
import { createWriteStream, rmSync, statSync, truncateSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { Digest } from '../../schemas/record.js';
import { checkContent } from '../artifact-file.js';
import { Damage } from '../damage.js';
import { mostFileBytes } from '../file-size.js';
import type { StoreFolder } from '../folder.js';
import { artifactName } from './layout.js';
import { RemoteFault, retrying, type FileWatcher, type Source } from './transport.js';

/** Pieces are gathered up to this size while the disk is busy. */
const WRITE_BYTES = 2 ** 22;

export interface WantedFile {
  source: Source;
  digest: Digest;
  /** The size of the file, as it was pushed. */
  bytes: number;
}

const sizeOf = (path: string) => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

/** Adds the rest of the file to the part that is at `partial`. */
async function appendRest({ source, digest, bytes }: WantedFile, partial: string, { signal, reached }: FileWatcher) {
  const path = artifactName(digest);
  const present = sizeOf(partial);
  if (present === bytes) return;
  const download = await source.read(path, present, signal);
  if (!download) throw new RemoteFault(source.name, `${path} is missing`, 'its owner should push the study again');
  const { start, pieces } = download;
  if (start < present) truncateSync(partial, start);
  let position = start;
  async function* counted() {
    for await (const piece of pieces) {
      position += piece.length;
      // Another pusher's file of the same artifact may differ a little in size. One with no end must not fill the disk.
      if (position > mostFileBytes(bytes)) throw new Damage(partial, 'it is longer than the file that was pushed');
      reached(position);
      yield piece;
    }
  }
  const file = createWriteStream(partial, { flags: 'a', highWaterMark: WRITE_BYTES });
  try {
    await pipeline(counted, file, { signal });
  } finally {
    // The next try goes by the file's size, so no write may still be under way.
    if (!file.closed) await new Promise<void>((resolve) => file.once('close', resolve));
  }
}

/** Gives the path of a temporary file in the folder that holds all of the artifact. `check` throws `Damage` if it does not. */
export async function copyWhole(
  wanted: WantedFile,
  into: StoreFolder,
  watcher: FileWatcher,
  check: (path: string, expected: Digest) => unknown,
): Promise<string> {
  const partial = into.resumablePath(wanted.digest);
  // The first copy may have been spoilt on the way, or the part that it resumed from. So damage gets a second try.
  for (let triesLeft = 1; ; triesLeft--) {
    try {
      await retrying(
        () => appendRest(wanted, partial, watcher),
        watcher,
        () => sizeOf(partial),
      );
      await check(partial, wanted.digest);
      return partial;
    } catch (error) {
      if (!(error instanceof Damage)) throw error instanceof RemoteFault ? error : into.explain(error);
      rmSync(partial, { force: true });
      if (triesLeft > 0) continue;
      const what = `${artifactName(wanted.digest)} is damaged: ${error.reason}`;
      throw new RemoteFault(wanted.source.name, what, 'its owner should delete that file, and push the study again');
    }
  }
}

/** The file is not flushed to disk: it is checked again whenever it is read, and if a crash spoils it, it can be fetched again. */
export async function download(wanted: WantedFile, into: StoreFolder, watcher: FileWatcher): Promise<void> {
  const partial = await copyWhole(wanted, into, watcher, checkContent);
  into.publish(partial, into.artifactPath(wanted.digest), { flush: false });
}
