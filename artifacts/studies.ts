/** The studies that are registered in a store. */
import { readFileSync, realpathSync, rmSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import type { Registration } from '../schemas/record.js';
import { readCheckedJson, toCheckedJson } from './checked-json.js';
import { unlessAbsent } from './damage.js';
import { digestText } from './digest.js';
import type { Store } from './store.js';

const real = (path: string) => unlessAbsent(() => realpathSync(path)) ?? resolve(path);

/** The name that a study file is registered under. */
export function studyName(store: Store, path: string): string {
  const inside = relative(real(dirname(store.own.root)), real(path));
  return inside.startsWith(`..${sep}`) ? real(path) : inside;
}

export const registrationPath = (store: Store, name: string) => store.own.path('studies', `${digestText(name)}.json`);

/** Throws `Damage`: a study that cannot be read must not be taken for one that needs nothing. */
export const readRegistration = (path: string) => readCheckedJson(path) as Registration | undefined;

export function register(store: Store, study: Registration): void {
  const [path, text] = [registrationPath(store, study.name), toCheckedJson(study)];
  if (unlessAbsent(() => readFileSync(path, 'utf8')) !== text) store.own.writeText(path, text);
}

export const forget = (store: Store, name: string) => rmSync(registrationPath(store, name), { force: true });
