/** The studies that are registered in a store. */
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Registration } from '../schemas/record.js';
import { fromCheckedJson, readCheckedJson, toCheckedJson } from './checked-json.js';
import { Damage, unlessAbsent } from './damage.js';
import { digestText } from './digest.js';
import { forgetRuns, readLastRuns, writeLastRuns } from './last-runs.js';
import { forgetIndex } from './record-index.js';
import type { Store } from './store.js';
import { realPath, splitName, studyName } from './study-names.js';

type Which = Pick<Registration, 'name' | 'purpose' | 'until'> & Partial<Pick<Registration, 'outline' | 'earlier'>>;

/** Each registration has a file of its own, so that runs which register at the same time cannot overwrite one another. */
export function registrationPath(store: Store, { name, purpose, until, outline, earlier }: Which): string {
  const version = until === undefined ? [] : [outline, earlier];
  const text = purpose === undefined && until === undefined ? name : JSON.stringify([name, purpose, ...version]);
  return store.own.path('studies', `${digestText(text)}.json`);
}

/** The registration that was read last. A run asks for its own several times, and a large one is slow to parse. */
let latest: { text: string; study: Registration } | undefined;

/** A damaged registration is left in place, so that `gc` stops at it, rather than delete what its study needs. */
export function readRegistration(store: Store, which: Which): Registration | undefined {
  try {
    const path = registrationPath(store, which);
    const text = unlessAbsent(() => readFileSync(path, 'utf8'));
    if (text === undefined) return undefined;
    if (text !== latest?.text) latest = { text, study: fromCheckedJson(text, path) as Registration };
    return latest.study;
  } catch (error) {
    if (error instanceof Damage) return undefined;
    throw error;
  }
}

/**
 * All registrations. A run that registers meanwhile adds a file for the version that it replaces. So that this file is
 * not missed, the folder is listed again until it shows nothing new.
 */
export function readStudies({ own }: Store): { studies: Registration[]; unreadable: Damage[] } {
  const studies: Registration[] = [];
  const unreadable: Damage[] = [];
  const seen = new Set<string>();
  const unseen = () => own.list('studies').filter((path) => !seen.has(path));
  for (let paths = unseen(); paths.length > 0; paths = unseen()) {
    for (const path of paths) {
      seen.add(path);
      try {
        const study = readCheckedJson(path) as Registration | undefined;
        if (study) studies.push(study);
      } catch (error) {
        if (!(error instanceof Damage)) throw error;
        unreadable.push(error);
      }
    }
  }
  return { studies, unreadable };
}

export const namesOf = (studies: Registration[]) => [...new Set(studies.map(({ name }) => name))].sort();

export const register = (store: Store, study: Registration) =>
  store.own.updateText(registrationPath(store, study), toCheckedJson(study));

/** Removes every registration of a study, including those of earlier versions and of other purposes. */
export function forget(store: Store, name: string): void {
  for (const study of readStudies(store).studies)
    if (study.name === name) rmSync(registrationPath(store, study), { force: true });
  forgetRuns(store, name);
  forgetIndex(store, name);
}

/** Moves a study's registrations to another name. If that name has one already, the moved one is kept beside it. */
export function rename(store: Store, from: string, name: string): void {
  for (const study of readStudies(store).studies) {
    if (study.name !== from) continue;
    const isTaken = existsSync(registrationPath(store, { ...study, name }));
    register(store, { ...study, name, ...(isTaken && { purpose: `${study.purpose ?? 'the study'} as ${from}` }) });
    rmSync(registrationPath(store, study), { force: true });
  }
  if (readLastRuns(store, name).snapshots.length === 0) writeLastRuns(store, name, readLastRuns(store, from));
  forgetRuns(store, from);
  forgetIndex(store, from);
}

/**
 * If the store has been moved away from a registered study, this gives the name that the study has now. A study under the
 * old name, beside the store's new folder, is then a different one. Undefined if both were moved or copied together.
 */
export function nameAfterStoreMoved(store: Store, { name, place }: Registration): string | undefined {
  const here = realPath(store.own.root);
  if (!place || place.store === here) return undefined;
  const { file, options } = splitName(name);
  const path = resolve(dirname(place.store), file);
  const isCopy = existsSync(place.store) && realPath(place.store) !== here;
  const now = isCopy || !existsSync(path) ? name : studyName(store, path) + options;
  return now === name ? undefined : now;
}
