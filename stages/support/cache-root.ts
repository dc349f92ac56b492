import { readdirSync, rmSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** The folder for what zedtwo compiles or measures on this machine. Anything in it may safely be deleted. */
export function cacheRoot(): string {
  const { ZEDTWO_CACHE, XDG_CACHE_HOME } = process.env;
  return ZEDTWO_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'zedtwo');
}

const MAX_AGE_MS = 30 * 86_400_000;

/** Deletes the files in a folder of the cache that are a month old, since what they were made from may be gone. */
export function deleteOldFiles(folder: string): void {
  for (const path of readdirSync(folder).map((name) => join(folder, name))) {
    const written = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - written > MAX_AGE_MS) rmSync(path, { force: true });
  }
}
