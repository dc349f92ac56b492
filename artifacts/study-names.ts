/**
 * The name that a study is registered under is its path. If the study is within the folder that holds the store, the path
 * is relative to that folder, so that the two can move together. A symbolic link is resolved only where that cannot
 * change which files the study reads. A study that is run with `--set` is another study, whose name ends in those options.
 */
import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { unlessAbsent } from './damage.js';
import { defaultStore } from './open.js';
import type { Store } from './store.js';

/** The absolute path, with symbolic links resolved in as much of it as exists. */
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
 * A study's relative paths start from the folder in which it was named. So a link to a study file in another folder is a
 * different study. So is a study in a linked folder, if its paths lead out of that folder: they go up by `climbed` folders.
 */
export function studyName(store: Store, given: string, climbed = 0): string {
  const path = resolve(given);
  const target = realPath(given);
  const file = basename(dirname(target) === realPath(dirname(path)) ? target : path);
  const top = resolve(dirname(path), '../'.repeat(climbed));
  return fromFolder(homeOf(store), join(realPath(top), relative(top, dirname(path)), file));
}

/** A name's path, and its `--set` options with the space before them. */
export function splitName(name: string): { file: string; options: string } {
  const start = name.indexOf(' --set ');
  return start < 0 ? { file: name, options: '' } : { file: name.slice(0, start), options: name.slice(start) };
}

/** The path that a name stands for. */
export const pathOfStudy = (store: Store, name: string) => resolve(homeOf(store), splitName(name).file);

/** Every name that the study may have, for commands that do not read it and so do not know `climbed`. The largest is first. */
export function possibleNames(store: Store, path: string, options = ''): string[] {
  const depth = resolve(path).split(sep).length;
  return [...new Set(Array.from({ length: depth }, (_, fewer) => studyName(store, path, depth - 1 - fewer) + options))];
}

/**
 * The name that the study had before its store became a link, or under release 0.1, which resolved every link in the
 * study's path and none in the store's. Several studies may have shared that name. Undefined if another study has it now.
 */
export function formerName(store: Store, path: string): string | undefined {
  // The path by which the study finds the store, which may differ from the path that this command was given.
  const nearest = defaultStore(dirname(path));
  const root = realPath(nearest) === realPath(store.own.root) ? nearest : store.own.root;
  const name = fromFolder(realPath(dirname(root)), realPath(path));
  const pathOfName = pathOfStudy(store, name);
  return existsSync(pathOfName) && realPath(pathOfName) !== realPath(path) ? undefined : name;
}
