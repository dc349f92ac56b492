/**
 * Adds artifacts and records to a remote store. The artifacts go first, then the packs, and last the index, so that a
 * reader never sees a record before its artifact. Nothing but the index is ever replaced, and no lock is taken.
 */
import { statSync } from 'node:fs';
import type { Digest, StageRecord } from '../../schemas/record.js';
import { checkContent, sealedChecksum } from '../artifact-file.js';
import { MARKER, MARKER_TEXT } from '../folder.js';
import { keyOfRecipe } from '../recipe.js';
import type { Located } from '../store.js';
import { artifactName, INDEX, PACK, serialiseIndex, serialisePack, type PushedFile } from './layout.js';
import { readPacks, type RemoteStore } from './remote-store.js';
import type { Destination, FileWatcher, Watcher } from './transport.js';

/** A pack has at most this many records, which keeps it far below the limit of its size. */
const PACK_RECORDS = 10_000;

async function listPacks(destination: Destination, watcher: Watcher): Promise<string[]> {
  const files = await destination.list('pushes', watcher);
  return [...files.keys()].filter((path) => PACK.test(path)).sort();
}

export class Push {
  private readonly uploaded = new Map<Digest, PushedFile>();

  private constructor(
    private readonly destination: Destination,
    private readonly watcher: Watcher,
    /** The paths of the packs that were there at the start, and what they hold. */
    private readonly packs: string[],
    private readonly listed: RemoteStore,
    /** The artifacts' files that are really there. An interrupted push leaves more than is listed, and a clean-up fewer. */
    private readonly sizes: Map<string, number>,
  ) {}

  static async begin(destination: Destination, watcher: Watcher): Promise<Push> {
    const packs = await listPacks(destination, watcher);
    const listed = await readPacks(destination, packs, watcher);
    return new Push(destination, watcher, packs, listed, await destination.list('artifacts', watcher));
  }

  /** Whether the remote has a file of the artifact, of the size that was pushed. `path` is our own file, if we have one. */
  has(digest: Digest, path?: string): boolean {
    const size = this.sizes.get(artifactName(digest));
    if (size === undefined) return false;
    return size === this.listed.artifacts.get(digest)?.bytes || (path !== undefined && size === statSync(path).size);
  }

  async upload({ digest, path }: Located, watcher: FileWatcher): Promise<void> {
    await checkContent(path, digest);
    const file = { digest, bytes: statSync(path).size, checksum: sealedChecksum(path) };
    await this.destination.upload(artifactName(digest), path, watcher);
    this.uploaded.set(digest, file);
  }

  /** Tells readers of the records, and of those of their outputs that are there. Gives the number of new records. */
  async publish(records: StageRecord[]): Promise<number> {
    const { destination, watcher, listed } = this;
    const isNew = ({ recipe, output }: StageRecord) =>
      !listed.records(keyOfRecipe(recipe)).some((known) => known.output === output);
    const newRecords = records.filter(isNew);
    const count = newRecords.length;
    const artifacts = [...this.uploaded.values()];
    for (const digest of new Set(records.map(({ output }) => output))) {
      const bytes = this.sizes.get(artifactName(digest));
      const isAnnounced = listed.artifacts.has(digest) || this.uploaded.has(digest);
      if (bytes !== undefined && !isAnnounced) artifacts.push({ digest, bytes });
    }

    if (this.packs.length === 0) await destination.write(MARKER, Buffer.from(MARKER_TEXT), watcher);
    let place = Number(PACK.exec(this.packs.at(-1) ?? '')?.[1] ?? 0);
    while (newRecords.length + artifacts.length > 0) {
      // Another pusher may put these packs in the index at any moment, so the first announces all the artifacts.
      const { path, bytes } = serialisePack(++place, newRecords.splice(0, PACK_RECORDS), artifacts.splice(0));
      await destination.write(path, bytes, watcher);
    }
    await this.writeIndex();
    return count;
  }

  /**
   * Two pushers may write the index at once, and the later write may have the older list. So each lists the packs again
   * after its write, and repeats it if they have changed. Whoever writes last has then seen every pack.
   */
  private async writeIndex() {
    const { destination, watcher } = this;
    let written: string | undefined;
    for (;;) {
      const text = serialiseIndex(await listPacks(destination, watcher));
      if (text === written) return;
      await destination.write(INDEX, Buffer.from(text), watcher);
      written = text;
    }
  }
}
