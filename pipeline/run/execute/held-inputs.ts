/** The artifacts that a process has in memory: the inputs of its tasks, and some earlier ones that may be read again. */
import { readArtifactFile } from '../../../artifacts/artifact-file.js';
import { isAbsence } from '../../../artifacts/damage.js';
import type { Artifact } from '../../../schemas/artifact.js';
import { sumOf } from '../../../schemas/collections.js';
import type { Digest } from '../../../schemas/record.js';
import { readableBy, type Stage } from '../../../stages/support/stage.js';
import { MOST_HELD } from '../../plan/nodes.js';
import type { Task } from './task.js';

/** How much is kept of earlier tasks' inputs, apart from those of a type that `isHeld`. */
const SPARE_BYTES = 2 ** 26;
/** After dropping this much, it is worth collecting garbage before more is read. */
const LARGE_BYTES = 2 ** 28;

const bytesOf = ({ datasets }: Artifact) => sumOf(Object.values(datasets), ({ data }) => data.byteLength);

export class HeldInputs {
  /** The least recently used first. */
  private readonly artifacts = new Map<Digest, Artifact>();
  /** The latest artifacts of a type that `isHeld`, and the trajectory that they belong to. */
  private held: { digests: Digest[]; trajectory?: number } = { digests: [] };

  /**
   * Gives the artifacts that a task reads, or the path of one that has been deleted. The task gets a map of its own,
   * because other jobs in this process may drop artifacts from the shared one at any `await`.
   */
  async fetch(stage: Stage, { sources, facts }: Task): Promise<Map<Digest, Artifact> | { is: 'lost'; path: string }> {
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
    const freed = this.makeRoom(new Set([...wanted.map(({ digest }) => digest), ...this.held.digests]));
    if (freed > LARGE_BYTES) globalThis.gc?.();

    const fetched = new Map<Digest, Artifact>();
    for (const { digest, path } of wanted) {
      try {
        const artifact = fetched.get(digest) ?? this.artifacts.get(digest) ?? (await readArtifactFile(path, digest));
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

  /** Drops the least recently used artifacts other than `kept`, and gives the number of bytes that it dropped. */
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
