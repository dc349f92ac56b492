/** The scratch files of a run. They are in the store, since that is where every rank can see them. */
import { rmSync, utimesSync } from 'node:fs';
import { unlessFailing } from '../../../artifacts/damage.js';
import { SCRATCH_IDLE_MS } from '../../../artifacts/folder.js';

export class Scratch {
  private readonly paths = new Set<string>();
  /** If this process is killed, the files are no longer touched, and so a later run or `gc` deletes them. */
  private readonly timer = setInterval(() => this.touchAll(), SCRATCH_IDLE_MS / 60).unref();

  /** Notes a file that is to be deleted by `close` at the latest, and returns its path. */
  add(path: string): string {
    this.paths.add(path);
    return path;
  }

  /** Leaves a file for the user. */
  keep(path: string): void {
    this.paths.delete(path);
  }

  /** Deletes a file, unless it is kept. */
  remove(path: string): void {
    if (this.paths.delete(path)) rmSync(path, { force: true });
  }

  close(): void {
    clearInterval(this.timer);
    for (const path of this.paths) this.remove(path);
  }

  private touchAll(): void {
    const now = new Date();
    for (const path of this.paths) unlessFailing(() => utimesSync(path, now, now));
  }
}
