/** What `run --watch` follows. It looks rather than listens: a network file system tells of no change made elsewhere. */
import { readFileSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expand } from '../run/study-files.js';

const POLL_MS = 150;
/** Thousands of files are looked at less often, so that looking takes this part of the time. */
const BUSY_SHARE = 0.05;

/** A state of some files, as text. Undefined while there is none to go by. */
export type Look = () => string | undefined;

/** Undefined while it cannot be read: many editors save by moving the old file away. */
export function textOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return undefined;
  }
}

function stampOf(path: string): string {
  try {
    const { size, mtimeNs, ctimeNs, ino } = statSync(path, { bigint: true });
    return [path, size, mtimeNs, ctimeNs, ino].join();
  } catch {
    return '';
  }
}

/** Of data, which may be too large to read each time. A path may be a pattern, whose files come and go. */
export const stampsOf = (paths: string[]) => paths.flatMap(expand).map(stampOf).join('\n');

/** Returns once `look` gives something other than `known` and has stopped changing, or `stop` is aborted. */
export async function changed(look: Look, known: string | undefined, stop: AbortSignal): Promise<void> {
  for (let previous = known; !stop.aborted;) {
    const started = performance.now();
    const now = look();
    if (now !== undefined && now !== known && now === previous) return;
    previous = now;
    const pause = Math.max(POLL_MS, (performance.now() - started) / BUSY_SHARE);
    await sleep(pause, undefined, { signal: stop }).catch(() => undefined);
  }
}
