/**
 * The name that a study is registered under: its path, from the folder that holds the store if it is in there, so that
 * the two can move together. Links are followed as far as they cannot change which files the study reads.
 */
import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { unlessAbsent } from './damage.js';
import { defaultStore } from './open.js';
import type { Store } from './store.js';

/** With the links resolved in as much of the path as exists. */
export function realPath(given: string): string {
  const path = resolve(given);
  return unlessAbsent(() => realpathSync(path)) ?? join(realPath(dirname(path)), basename(path));
}

function fromFolder(folder: string, path: string): string {
  const inside = relative(folder, path);
  return inside.startsWith(`..${sep}`) ? path : inside;
}

const homeOf = ({ own }: Store) => dirname(realPath(own.root));

/**
 * A study's paths start from the folder that it was reached in, so a link to a file in another folder is a study of
 * its own. So is one in a linked folder, if its paths lead out of that: `climbed` is by how many folders they do.
 */
export function studyName(store: Store, given: string, climbed = 0): string {
  const path = resolve(given);
  const target = realPath(given);
  const file = basename(dirname(target) === realPath(dirname(path)) ? target : path);
  const top = resolve(dirname(path), '../'.repeat(climbed));
  return fromFolder(homeOf(store), join(realPath(top), relative(top, dirname(path)), file));
}

/** The path that a name stands for. */
export const pathOfStudy = (store: Store, name: string) => resolve(homeOf(store), name);

/** Each name that the study may have, for commands that do not read it. The most particular comes first. */
export function possibleNames(store: Store, path: string): string[] {
  const depth = resolve(path).split(sep).length;
  return [...new Set(Array.from({ length: depth }, (_, fewer) => studyName(store, path, depth - 1 - fewer)))];
}

/**
 * Its name before its store became a link, or under release 0.1, which followed every link of the study and none of
 * the store. Several studies may have shared that name. Undefined where it is plainly another study's now.
 */
export function formerName(store: Store, path: string): string | undefined {
  // The study's own way to the store, which need not be this command's.
  const nearest = defaultStore(dirname(path));
  const root = realPath(nearest) === realPath(store.own.root) ? nearest : store.own.root;
  const name = fromFolder(realPath(dirname(root)), realPath(path));
  const bearer = pathOfStudy(store, name);
  return existsSync(bearer) && realPath(bearer) !== realPath(path) ? undefined : name;
}
