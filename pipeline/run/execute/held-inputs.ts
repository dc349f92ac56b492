/** The artifacts that a job has in memory: those of its task, and some of earlier tasks' in case they are wanted again. */
import { readArtifactFile } from '../../../artifacts/artifact-file.js';
import { isAbsence } from '../../../artifacts/damage.js';
import type { Artifact } from '../../../schemas/artifact.js';
import { sumOf } from '../../../schemas/collections.js';
import { listInputs, type Digest } from '../../../schemas/record.js';
import { readableBy, type Stage } from '../../../stages/support/stage.js';
import { MOST_HELD } from '../../plan/nodes.js';
import type { Outcome, Task } from './task.js';

/** Of earlier tasks' inputs, but for those of a type that `isHeld`. */
const SPARE_BYTES = 2 ** 26;
const LARGE_BYTES = 2 ** 28;

const bytesOf = ({ datasets }: Artifact) => sumOf(Object.values(datasets), ({ data }) => data.byteLength);

export class HeldInputs {
  /** The least recently used first. */
  private readonly artifacts = new Map<Digest, Artifact>();
  /** The latest of a type that `isHeld`, and the trajectory that they serve. */
  private held: { digests: Digest[]; trajectory?: number } = { digests: [] };

  /** A task's artifacts, which the next `fetch` may let go of. */
  of = ({ sources }: Task) => new Map(listInputs(sources).map(({ digest }) => [digest, this.artifacts.get(digest)]));

  /** Brings a task's artifacts into memory, or tells of one that has gone. */
  async fetch(stage: Stage, { sources, facts: { trajectory } }: Task): Promise<Outcome | undefined> {
    const kinds = readableBy(stage);
    const read = (only: (kind: object) => boolean) =>
      Object.entries(sources).flatMap(([name, source]) => (only(kinds[name]) ? source : []));
    const wanted = read((kind) => !('file' in kind));
    const lasting = read((kind) => 'isHeld' in kind).map(({ digest }) => digest);
    // The light stages of the next configuration come between the last solves of this one.
    if (lasting.length > 0 || stage.output.isHeld) {
      const before = trajectory === this.held.trajectory ? this.held.digests : [];
      const room = MOST_HELD - (stage.output.isHeld ? 1 : 0);
      this.held = { digests: [...new Set([...lasting, ...before])].slice(0, room), trajectory };
    }
    const freed = this.makeRoom(new Set([...wanted.map(({ digest }) => digest), ...this.held.digests]));
    // V8 would leave them in memory beside their successors.
    if (freed > LARGE_BYTES) globalThis.gc?.();
    for (const { digest, path } of wanted) {
      try {
        const artifact = this.artifacts.get(digest) ?? (await readArtifactFile(path, digest));
        this.artifacts.delete(digest);
        this.artifacts.set(digest, artifact);
      } catch (error) {
        if (isAbsence(error)) return { is: 'lost', path };
        throw error;
      }
    }
    return undefined;
  }

  /** Gives the bytes that it let go of. */
  private makeRoom(kept: Set<Digest>): number {
    const others = [...this.artifacts].filter(([digest]) => !kept.has(digest));
    const before = sumOf(others, ([, artifact]) => bytesOf(artifact));
    let spare = before;
    for (const [digest, artifact] of others) {
      if (spare <= SPARE_BYTES) break;
      spare -= bytesOf(artifact);
      this.artifacts.delete(digest);
    }
    return before - spare;
  }
}
