/** Garbage collection. It deletes only files that zedtwo named, and never a record. */
import { rmSync, statSync } from 'node:fs';
import { Failure } from '../schemas/errors.js';
import { hasExpired } from './claims.js';
import { unlessAbsent } from './damage.js';
import { byExpendability, readHoldings } from './holdings.js';
import type { Store } from './store.js';

export interface Garbage {
  path: string;
  bytes: number;
  /** An artifact's kind, or what else the file is. */
  kind: string;
  /** Of one core, to make it again. */
  seconds: number;
  /** Whether a study needs it, so that it goes only for `maxSize`. */
  needed: boolean;
}

function leftovers(paths: string[], kind: string): Garbage[] {
  return paths.map((path) => ({
    path,
    bytes: unlessAbsent(() => statSync(path).size) ?? 0,
    kind,
    seconds: 0,
    needed: false,
  }));
}

/** What can go, were the studies in `forgotten` not registered. */
export function findGarbage(store: Store, { maxSize = Infinity, forgotten = [] as string[] } = {}) {
  const { own } = store;
  const { holdings, studies, unreadable } = readHoldings(store, { forgotten });
  if (unreadable.length > 0) {
    const advice =
      'nothing was deleted, since a study needs what it does not say: run that study again, or delete this file to forget it';
    throw new Failure(unreadable.map(({ message }) => `${message}; ${advice}`).join('\n'));
  }
  const claims = own.list('claims');
  const busy = claims.some((path) => hasExpired(path) === false);
  const garbage = [
    ...leftovers(own.abandoned(), 'unfinished file'),
    ...leftovers(own.list('damaged'), 'damaged file'),
    // An expired claim may have a live successor, which is found through it.
    ...leftovers(busy ? [] : claims, 'expired claim'),
  ];
  let kept = holdings.reduce((sum, { bytes }) => sum + bytes, 0);
  for (const { path, bytes, kind, seconds, need } of holdings.sort(byExpendability)) {
    if (need !== 'unneeded' && (kept <= maxSize || (busy && need === 'awaited'))) continue;
    garbage.push({ path, bytes, kind: kind || 'artifact with no record', seconds, needed: need !== 'unneeded' });
    kept -= bytes;
  }
  return { garbage, kept, studies: studies.map(({ name }) => name).sort() };
}

export function deleteGarbage(garbage: Garbage[]): void {
  for (const { path } of garbage) rmSync(path, { force: true });
}
