/**
 * A claim is a file that tells other runs that a recipe is being worked on. It is not a lock: at worst two runs do the
 * same work, and the first record wins.
 */
import { readFileSync, rmSync, statSync, utimesSync } from 'node:fs';
import type { RecipeKey } from '../schemas/record.js';
import { unlessAbsent } from './damage.js';
import { digestText } from './digest.js';
import type { StoreFolder } from './folder.js';
import { isKnownDead, PROCESS_NAME } from './process-name.js';

const RENEW_MS = 5_000;
const EXPIRE_MS = 60_000;

/** Undefined if there is no such claim. */
export function hasExpired(path: string): boolean | undefined {
  return unlessAbsent(() => Date.now() - statSync(path).mtimeMs > EXPIRE_MS || isKnownDead(readFileSync(path, 'utf8')));
}

export class Claims {
  /** For each key: the paths of the expired claims before ours, and then that of ours. */
  private readonly held = new Map<RecipeKey, string[]>();
  private readonly timer = setInterval(() => this.renew(), RENEW_MS).unref();

  constructor(private readonly folder: StoreFolder) {}

  /** An expired claim is not removed. The new claim takes the next number, so two runs cannot both take over from it. */
  take(key: RecipeKey): boolean {
    const paths: string[] = [];
    for (;;) {
      const path = this.folder.path('claims', `${key}.${paths.length}`);
      paths.push(path);
      const expired = hasExpired(path);
      if (expired) continue;
      if (expired === false) return false;
      const isOurs = this.folder.writeText(path, PROCESS_NAME, { first: true, flush: false });
      if (!isOurs) return false;
      this.held.set(key, paths);
      return true;
    }
  }

  isTaken(key: RecipeKey): boolean {
    for (let turn = 0; ; turn++) {
      const expired = hasExpired(this.folder.path('claims', `${key}.${turn}`));
      if (!expired) return expired === false;
    }
  }

  /** Takes a claim that belongs to no recipe. It only tells `gc` that a run is under way. */
  announce(): void {
    this.take(digestText(PROCESS_NAME) as RecipeKey);
  }

  release(key: RecipeKey): void {
    for (const path of this.held.get(key) ?? []) rmSync(path, { force: true });
    this.held.delete(key);
  }

  close(): void {
    clearInterval(this.timer);
    for (const key of this.held.keys()) this.release(key);
  }

  private renew() {
    const now = new Date();
    for (const paths of this.held.values()) {
      try {
        utimesSync(paths[paths.length - 1], now, now);
      } catch {
        // The claim expired while this process was suspended, and another run has taken over.
      }
    }
  }
}
