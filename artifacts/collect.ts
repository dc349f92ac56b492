/** Garbage collection. It deletes only files that zedtwo named, and never a record. */
import { rmSync, statSync } from 'node:fs';
import { sumOf } from '../schemas/collections.js';
import { Failure } from '../schemas/errors.js';
import type { Digest } from '../schemas/record.js';
import { hasExpired } from './claims.js';
import { unlessAbsent } from './damage.js';
import { byExpendability, readHoldings, type Facts, type Holding, type Outlook } from './holdings.js';
import type { Store } from './store.js';
import { namesOf, registrationPath } from './studies.js';

export interface Garbage {
  path: string;
  bytes: number;
  /** An artifact's kind, or what else the file is. */
  kind: string;
  /** Of one core, to make it again. */
  seconds: number;
  /** Whether a study or an earlier version of it needs it, so that it goes only for `maxSize`. */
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

/** What it would take to have the `wanted` artifacts again: those, and all that they are made from that has no file. */
function costToRemake(wanted: Digest[], facts: Map<Digest, Facts>, left: Set<Digest>) {
  const lacking = new Set(wanted);
  for (const digest of lacking)
    for (const input of facts.get(digest)?.inputs ?? []) if (!left.has(input)) lacking.add(input);
  const stages = [...lacking].flatMap((digest) => facts.get(digest) ?? []);
  return {
    inversions: stages.filter(({ kind }) => kind === 'propagator').length,
    coreSeconds: sumOf(stages, ({ seconds }) => seconds),
  };
}

export function findGarbage(store: Store, { maxSize = Infinity, ...outlook }: Outlook & { maxSize?: number } = {}) {
  const { own } = store;
  const { holdings, facts, studies, expired, unreadable } = readHoldings(store, outlook);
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
    ...leftovers(
      expired.map((version) => registrationPath(store, version)),
      'outline of an earlier version',
    ),
  ];
  let kept = sumOf(holdings, ({ bytes }) => bytes);
  const left: Holding[] = [];
  const lost: Holding[] = [];
  for (const holding of holdings.sort(byExpendability)) {
    const { path, bytes, kind, seconds, need } = holding;
    if (need !== 'unneeded' && (kept <= maxSize || (busy && need === 'awaited'))) {
      left.push(holding);
      continue;
    }
    garbage.push({ path, bytes, kind: kind || 'artifact with no record', seconds, needed: need !== 'unneeded' });
    if (need !== 'unneeded') lost.push(holding);
    kept -= bytes;
  }
  const digestsOf = (some: Holding[]) => some.map(({ digest }) => digest);
  return {
    garbage,
    kept,
    /** The part of `kept` that only earlier versions need. */
    keptForEarlier: sumOf(left, ({ need, bytes }) => (need === 'earlier' ? bytes : 0)),
    /** Of the garbage that a study needs. */
    remake: costToRemake(digestsOf(lost), facts, new Set(digestsOf(left))),
    studies: namesOf(studies),
  };
}

export function deleteGarbage(garbage: Garbage[]): void {
  for (const { path } of garbage) rmSync(path, { force: true });
}
