import { homedir } from 'node:os';
import { join } from 'node:path';

/** The folder for what zedtwo compiles or measures on this machine. Anything in it may safely be deleted. */
export function cacheRoot(): string {
  const { ZEDTWO_CACHE, XDG_CACHE_HOME } = process.env;
  return ZEDTWO_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'zedtwo');
}
