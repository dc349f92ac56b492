/** Copies one artifact into a store's folder. It resumes where an earlier copy stopped, and checks the file before it enters. */
import { closeSync, ftruncateSync, openSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { checkContent, checkSeal, sealedChecksum } from '../artifact-file.js';
import { Damage } from '../damage.js';
import { mostFileBytes } from '../file-size.js';
import type { StoreFolder } from '../folder.js';
import { artifactName, type PushedFile } from './layout.js';
import { RemoteFault, retrying, type FileWatcher, type Source } from './transport.js';

export type WantedFile = PushedFile & { source: Source };

const sizeOf = (path: string) => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

/** Adds the rest of the file to the part that is at `partial`. */
async function appendRest({ source, digest, bytes }: WantedFile, partial: string, { signal, reached }: FileWatcher) {
  const path = artifactName(digest);
  const present = sizeOf(partial);
  if (present === bytes) return;
  const download = await source.read(path, present, signal);
  if (!download) throw new RemoteFault(source.name, `${path} is missing`, 'its owner should push the study again');
  const { start, pieces } = download;
  const descriptor = openSync(partial, 'a');
  try {
    if (start < present) ftruncateSync(descriptor, start);
    let position = start;
    for await (const piece of pieces) {
      signal?.throwIfAborted();
      position += piece.length;
      // Another pusher's file of the same artifact may differ a little in size. One with no end must not fill the disk.
      if (position > mostFileBytes(bytes)) throw new Damage(partial, 'it is longer than the file that was pushed');
      // A stream would write from another thread, which takes nearly twice the processor time.
      writeFileSync(descriptor, piece);
      reached(position);
    }
  } finally {
    closeSync(descriptor);
  }
}

/** A file with the very bytes whose content the pusher checked needs only its seal checked, which is much faster. */
async function checkFile(path: string, { digest, checksum }: PushedFile) {
  if (checksum !== undefined && checksum === sealedChecksum(path)) checkSeal(path, digest);
  else await checkContent(path, digest);
}

/** Gives the path of a temporary file in the folder that holds all of the artifact, checked. */
export async function copyWhole(wanted: WantedFile, into: StoreFolder, watcher: FileWatcher): Promise<string> {
  const partial = into.resumablePath(wanted.digest);
  // The first copy may have been spoilt on the way, or the part that it resumed from. So damage gets a second try.
  for (let triesLeft = 1; ; triesLeft--) {
    try {
      await retrying(
        () => appendRest(wanted, partial, watcher),
        watcher,
        () => sizeOf(partial),
      );
      await checkFile(partial, wanted);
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
  const partial = await copyWhole(wanted, into, watcher);
  into.publish(partial, into.artifactPath(wanted.digest), { flush: false });
}
