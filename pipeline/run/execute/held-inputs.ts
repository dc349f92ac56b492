/** The artifacts that a process has in memory: the inputs of its tasks, and earlier inputs and outputs that may be read again. */
import { statSync } from 'node:fs';
import { readArtifactFile } from '../../../artifacts/artifact-file.js';
import { isAbsence, unlessFailing } from '../../../artifacts/damage.js';
import type { Located } from '../../../artifacts/store.js';
import type { Artifact } from '../../../schemas/artifact.js';
import { sumOf } from '../../../schemas/collections.js';
import type { Digest } from '../../../schemas/record.js';
import { readableBy, type Stage } from '../../../stages/support/stage.js';
import { MOST_HELD } from '../../plan/nodes.js';
import { LARGE_FILE_BYTES, type FileThreads } from './file-threads.js';
import type { Task } from './task.js';

/** This much of earlier tasks' artifacts is always kept, apart from those of a type that `isHeld`. */
const LEAST_SPARE_BYTES = 2 ** 26;
/** After dropping this much, it is worth collecting garbage before more is read. */
const LARGE_BYTES = 2 ** 28;

/** Each task adds up the sizes of all that is in memory, which may be thousands of fits. */
const sizes = new WeakMap<Artifact, number>();

function bytesOf(artifact: Artifact): number {
  const bytes = sizes.get(artifact) ?? sumOf(Object.values(artifact.datasets), ({ data }) => data.byteLength);
  sizes.set(artifact, bytes);
  return bytes;
}

const isLarge = ({ path }: Located) => (unlessFailing(() => statSync(path).size) ?? 0) >= LARGE_FILE_BYTES;

/** The datasets to read of a stage's inputs, if it needs only the same few of each. */
function onlyDatasetsOf(stage: Stage): string[] | undefined {
  const types = Object.values(readableBy(stage)).map((input) => ('many' in input ? input.many : input));
  const lists = new Set(types.map((type) => ('onlyDatasets' in type ? type.onlyDatasets : undefined)));
  return lists.size === 1 ? [...lists][0] : undefined;
}

export interface FetchOptions {
  /** The memory for artifacts that the task does not read. */
  spareBytes: number;
  /** If there are several large files to read, these read them on up to `threads` threads. */
  readers?: FileThreads;
  threads: number;
}

export class HeldInputs {
  /** The least recently used first. */
  private readonly artifacts = new Map<Digest, Artifact>();
  /** Outputs that no task has read yet. They are the last to be dropped. */
  private readonly unread = new Set<Digest>();
  /** For an artifact that was read only in part: the `onlyDatasets` that it was read with. */
  private readonly parts = new WeakMap<Artifact, string[]>();
  /** The latest artifacts of a type that `isHeld`, and the trajectory that they belong to. */
  private held: { digests: Digest[]; trajectory?: number } = { digests: [] };

  /**
   * Gives the artifacts that a task reads, or the path of one that has been deleted. The task gets a map of its own,
   * because other jobs in this process may drop artifacts from the shared one at any `await`.
   */
  async fetch(
    stage: Stage,
    { sources, facts }: Task,
    options: FetchOptions,
  ): Promise<Map<Digest, Artifact> | { is: 'lost'; path: string }> {
    const types = readableBy(stage);
    const inputsWhere = (test: (type: object) => boolean) =>
      Object.entries(sources).flatMap(([name, located]) => (test(types[name]) ? located : []));
    const wanted = inputsWhere((type) => !('file' in type));
    const toHold = inputsWhere((type) => 'isHeld' in type).map(({ digest }) => digest);
    // Other tasks leave `held` alone: the light tasks of the next configuration come between the last solves of this one.
    if (toHold.length > 0 || stage.output.isHeld) {
      const { trajectory } = facts;
      const stillUseful = trajectory === this.held.trajectory ? this.held.digests : [];
      const most = MOST_HELD - (stage.output.isHeld ? 1 : 0);
      this.held = { digests: [...new Set([...toHold, ...stillUseful])].slice(0, most), trajectory };
    }
    const freed = this.makeRoom(new Set(wanted.map(({ digest }) => digest)), options.spareBytes);
    if (freed > LARGE_BYTES) globalThis.gc?.();

    const reading = this.startReading(wanted, options);
    const only = onlyDatasetsOf(stage);
    const fetched = new Map<Digest, Artifact>();
    for (const { digest, path } of wanted) {
      try {
        const inMemory = fetched.get(digest) ?? this.inMemory(digest, only);
        const artifact = inMemory ?? (await (reading.get(digest) ?? readArtifactFile(path, digest, only)));
        if (only && !inMemory) this.parts.set(artifact, only);
        this.unread.delete(digest);
        fetched.set(digest, artifact);
        // This moves it to the end of the map.
        this.artifacts.delete(digest);
        this.artifacts.set(digest, artifact);
      } catch (error) {
        if (isAbsence(error)) return { is: 'lost', path };
        throw error;
      }
    }
    return fetched;
  }

  /** Keeps an output that has been stored, since a task that reads it is likely to come soon. */
  addOutput(digest: Digest, artifact: Artifact): void {
    this.artifacts.set(digest, artifact);
    this.unread.add(digest);
  }

  /** Undefined also if the artifact is in memory without some datasets that are now wanted. */
  private inMemory(digest: Digest, only?: string[]): Artifact | undefined {
    const artifact = this.artifacts.get(digest);
    const part = artifact && this.parts.get(artifact);
    return !part || part === only ? artifact : undefined;
  }

  /** Starts reading the large files that are not in memory, if several can be read side by side. */
  private startReading(wanted: Located[], { readers, threads }: FetchOptions): Map<Digest, Promise<Artifact>> {
    if (!readers || threads < 2) return new Map();
    const absent = wanted.filter(({ digest }) => !this.artifacts.has(digest));
    const files = [...new Map(absent.map((file) => [file.digest, file])).values()].filter(isLarge);
    if (files.length < 2) return new Map();
    const reads = readers.read(files, threads);
    // `fetch` stops at the first error, and never awaits the other reads.
    for (const read of reads) read.catch(() => undefined);
    return new Map(files.map(({ digest }, n) => [digest, reads[n]]));
  }

  /** Drops artifacts that are neither wanted nor `held` until the rest fit, and gives the number of bytes that it dropped. */
  private makeRoom(wanted: Set<Digest>, spareBytes: number): number {
    const { unread, held } = this;
    const unwanted = [...this.artifacts].filter(([digest]) => !wanted.has(digest));
    const sizeOf = (some: typeof unwanted) => sumOf(some, ([, artifact]) => bytesOf(artifact));
    const others = unwanted.filter(([digest]) => !held.digests.includes(digest));
    const heldBytes = sizeOf(unwanted) - sizeOf(others);
    const excess = sizeOf(others) - Math.max(LEAST_SPARE_BYTES, spareBytes - heldBytes);
    if (excess <= 0) return 0;
    others.sort(([a], [b]) => Number(unread.has(a)) - Number(unread.has(b)));
    let freed = 0;
    for (const [digest, artifact] of others) {
      if (freed >= excess) break;
      freed += bytesOf(artifact);
      this.artifacts.delete(digest);
      unread.delete(digest);
    }
    return freed;
  }
}
