/**
 * Lets one process make a build while the others that need it wait. The lock is a file that its owner keeps touching. If
 * anything goes wrong with it, the worst outcome is that two processes compile the same source.
 */
import { mkdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 20;
const RENEW_MS = 500;
/** A lock that has not changed for this long has lost its owner. Clocks are not compared, since hosts may differ in them. */
const STALE_MS = 3000;

/** False only if another process has the lock. In a cache that cannot be written, everyone compiles. */
function tryLock(path: string): boolean {
  try {
    writeFileSync(path, '', { flag: 'wx' });
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EEXIST';
  }
}

function ignoringErrors(action: () => unknown): void {
  try {
    action();
  } catch {
    // The cache cannot be written, or another process has removed the lock.
  }
}

/** Returns true once the lock is gone, and false if it has gone stale. */
async function awaitUnlock(path: string): Promise<boolean> {
  let lastChange = { mtimeMs: NaN, seenAt: 0 };
  for (;;) {
    const mtimeMs = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
    if (mtimeMs === undefined) return true;
    if (mtimeMs !== lastChange.mtimeMs) lastChange = { mtimeMs, seenAt: performance.now() };
    if (performance.now() - lastChange.seenAt > STALE_MS) return false;
    await sleep(POLL_MS);
  }
}

/** Runs `build` while no other process does so under this lock. It should first look whether another has done its work. */
export async function withBuildLock<Result>(path: string, build: () => Promise<Result>): Promise<Result> {
  ignoringErrors(() => mkdirSync(dirname(path), { recursive: true }));
  let mayRetry = true;
  while (mayRetry && !tryLock(path)) mayRetry = await awaitUnlock(path);
  const renew = () => ignoringErrors(() => utimesSync(path, new Date(), new Date()));
  renew();
  const timer = setInterval(renew, RENEW_MS).unref();
  try {
    return await build();
  } finally {
    clearInterval(timer);
    ignoringErrors(() => rmSync(path));
  }
}
