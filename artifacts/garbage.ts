/** Garbage collection. It deletes only files with the names that zedtwo gives, and never a record. */
import { statSync } from 'node:fs';
import { sumOf } from '../schemas/collections.js';
import { Failure } from '../schemas/errors.js';
import type { Digest, Registration } from '../schemas/record.js';
import { hasExpired } from './claims.js';
import { unlessAbsent } from './damage.js';
import { chooseToDelete, surveyArtifacts, type ArtifactFacts, type StoredArtifact } from './deletion.js';
import type { Store } from './store.js';
import { namesOf, registrationPath } from './studies.js';

export interface Garbage {
  path: string;
  bytes: number;
  /** An artifact's kind, or what else the file is. */
  kind: string;
  /** The core time to make it again. */
  seconds: number;
  /** Whether a study or an earlier version of it needs the file. If so, it is deleted only to meet `maxSize`. */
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

/** What it would take to make the `lost` artifacts again, with all their ancestors whose files are not `kept`. */
function costToRemake(lost: StoredArtifact[], kept: StoredArtifact[], facts: Map<Digest, ArtifactFacts>) {
  const present = new Set(kept.map(({ digest }) => digest));
  const lacking = new Set(lost.map(({ digest }) => digest));
  for (const digest of lacking)
    for (const input of facts.get(digest)?.inputs ?? []) if (!present.has(input)) lacking.add(input);
  const toRemake = [...lacking].flatMap((digest) => facts.get(digest) ?? []);
  return {
    inversions: toRemake.filter(({ kind }) => kind === 'propagator').length,
    coreSeconds: sumOf(toRemake, ({ seconds }) => seconds),
  };
}

export interface GarbageOptions {
  maxSize?: number;
  /** In seconds. An earlier version of a study that was replaced longer ago than this no longer keeps anything. */
  olderThan?: number;
  /** The names of studies that no longer keep anything. */
  forgotten?: string[];
}

export function findGarbage(
  store: Store,
  { maxSize = Infinity, olderThan = Infinity, forgotten = [] }: GarbageOptions,
) {
  const { own } = store;
  const now = Date.now();
  const isForgotten = ({ name }: Registration) => forgotten.includes(name);
  const isTooOld = ({ until }: Registration) => until !== undefined && now - Date.parse(until) >= 1000 * olderThan;
  const ignores = (registration: Registration) => isForgotten(registration) || isTooOld(registration);
  const { artifacts, facts, registrations, unreadable } = surveyArtifacts(store, { ignores });
  if (unreadable.length > 0) {
    const consequence = 'this file lists what a study needs, so gc cannot tell what is unused, and nothing was deleted';
    const advice = 'run that study again to rewrite the file, or delete the file to forget the study';
    throw new Failure(unreadable.map(({ message }) => `${message}; ${consequence}; ${advice}`).join('\n'));
  }
  const claims = own.list('claims');
  const isRunActive = claims.some((path) => hasExpired(path) === false);

  const unneeded = chooseToDelete(artifacts, 'unneeded');
  const needed = artifacts.filter(({ need }) => need !== 'unneeded');
  const excess = sumOf(needed, ({ bytes }) => bytes) - maxSize;
  const lost = new Set(chooseToDelete(needed, isRunActive ? 'needed' : 'awaited', excess));
  const kept = needed.filter((artifact) => !lost.has(artifact));

  const oldVersions = registrations.filter((one) => isTooOld(one) && !isForgotten(one));
  const oldVersionPaths = oldVersions.map((version) => registrationPath(store, version));
  const garbage = [
    ...leftovers(own.abandoned(), 'unfinished file'),
    ...leftovers(own.list('damaged'), 'damaged file'),
    // An expired claim may have a live successor, which is found through it.
    ...leftovers(isRunActive ? [] : claims, 'expired claim'),
    ...leftovers(oldVersionPaths, 'outline of an earlier version'),
  ];
  for (const { path, bytes, kind, seconds, need } of [...unneeded, ...lost])
    garbage.push({ path, bytes, kind: kind || 'artifact with no record', seconds, needed: need !== 'unneeded' });
  return {
    garbage,
    kept: sumOf(kept, ({ bytes }) => bytes),
    /** The part of `kept` that only earlier versions need. */
    keptForEarlier: sumOf(kept, ({ need, bytes }) => (need === 'earlier' ? bytes : 0)),
    /** The cost of remaking the garbage that a study needs. */
    remake: costToRemake([...lost], kept, facts),
    studies: namesOf(registrations.filter((one) => !ignores(one))),
  };
}
