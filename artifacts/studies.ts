/** The studies that are registered in a store. */
import { readFileSync, realpathSync, rmSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { FORMAT, type RecipeKey, type Registration } from '../schemas/record.js';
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

const lastRunPath = (store: Store, name: string) => store.own.path('runs', `${digestText(name)}.json`);

/** The recipes that a study's last run computed. The rest of what it used was cached. */
export const readLastRun = (store: Store, name: string) =>
  store.ifSound(() => readCheckedJson(lastRunPath(store, name)) as { ran: RecipeKey[] } | undefined)?.ran ?? [];

export function noteLastRun(store: Store, name: string, ran: RecipeKey[]): void {
  const run = { format: FORMAT, ran };
  if (ran.length > 0) store.own.writeText(lastRunPath(store, name), toCheckedJson(run));
  else rmSync(lastRunPath(store, name), { force: true });
}

export function forget(store: Store, name: string): void {
  for (const path of [registrationPath(store, name), lastRunPath(store, name)]) rmSync(path, { force: true });
}
