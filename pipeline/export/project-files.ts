/** The text files of a bundle or a crate: every study of the project with its lock, and the plug-ins. */
import { readFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { BundledProject } from '../../artifacts/bundle-write.js';
import { unlessFailing } from '../../artifacts/damage.js';
import { nameProblem } from '../../artifacts/unpack.js';
import type { Session } from '../run/session.js';
import { levelsUp } from '../run/study-files.js';
import { linksOf } from '../study/linked.js';
import { canonicalStudyPath, type Study } from '../study/load.js';
import { lockPathOf } from '../study/lock-file.js';
import { assignmentsOf } from '../study/variables.js';
import { locksOf } from '../upkeep/locks.js';

export const isWithin = (folder: string, path: string) => relative(folder, path).split(sep)[0] !== '..';

/** The paths of the studies that a study names, as it gives them. */
const namesLinkedBy = (study: Study) => linksOf(study).map(({ file }) => file);

function commonFolder([first, ...others]: string[]): string {
  let common = first;
  for (const folder of others) while (!isWithin(common, folder)) common = dirname(common);
  return common;
}

/** The lowest folder that has all the studies, and that no path from one of them to another leaves on its way. */
function topFolderOf(studies: Study[]): string {
  const folders = studies.flatMap((study) => {
    const folder = dirname(study.path);
    const reached = (given: string) => [
      dirname(resolve(folder, given)),
      resolve(folder, '../'.repeat(levelsUp(given))),
    ];
    return [folder, ...namesLinkedBy(study).flatMap(reached)];
  });
  return commonFolder(folders);
}

/** An absolute path to another study would lead nowhere on a reader's machine, so the copy has a relative one instead. */
function withRelativeLinks(path: string, linked: string[], bytes: Buffer, warnings: string[]): Buffer {
  // Latin-1 keeps every byte, whatever the encoding of the file.
  const asBytes = (text: string) => Buffer.from(text).toString('latin1');
  const absolute = [...new Set(linked)].filter(isAbsolute).sort((a, b) => b.length - a.length);
  let text = bytes.toString('latin1');
  for (const given of absolute) {
    const near = `./${relative(dirname(path), given)}`;
    const remedy = text.includes(asBytes(given)) ? `its copy has ${near}` : `a reader must change that to ${near}`;
    warnings.push(`${path} names ${given} by an absolute path; ${remedy}`);
    text = text.replaceAll(asBytes(given), () => asBytes(near));
  }
  return Buffer.from(text, 'latin1');
}

/** A plug-in's files keep their places relative to each other, since its digest depends on those. */
function pluginNamer(top: string, files: string[]): (path: string) => string {
  if (files.every((path) => isWithin(top, path))) return (path) => relative(top, path);
  const folder = commonFolder(files.map((path) => dirname(path)));
  return (path) => join('plugins', relative(folder, path));
}

/** The files are named by their paths from the folder `top`. */
export function projectFilesOf({ study, store }: Session, studies: Study[]) {
  const top = topFolderOf(studies);
  const { locks, unreadable } = locksOf(studies, store);
  const warnings = unreadable.map((message) => `${message}; it is in no lock`);
  const files = new Map<string, Buffer>();

  const linked = studies.flatMap((one) => namesLinkedBy(one).map((given) => resolve(dirname(one.path), given)));
  for (const path of new Set([study.path, ...linked])) {
    const bytes = unlessFailing(() => readFileSync(path));
    if (!bytes) continue;
    const uses = studies.filter((one) => one.path === path);
    files.set(relative(top, path), withRelativeLinks(path, uses.flatMap(namesLinkedBy), bytes, warnings));
    const lock = locks.find((one) => one.path === canonicalStudyPath(lockPathOf(path)));
    if (lock) files.set(relative(top, lockPathOf(path)), Buffer.from(lock.text));
  }

  const { plugins, pluginFiles } = study.kinds;
  const nameOfPlugin = pluginNamer(top, pluginFiles);
  for (const path of pluginFiles) files.set(nameOfPlugin(path), readFileSync(path));

  for (const name of files.keys()) {
    const problem = nameProblem(name);
    if (problem) warnings.push(`import --unpack will refuse ${name}, since ${problem}; rename it`);
  }
  const project: BundledProject = {
    study: relative(top, study.path),
    set: assignmentsOf(study.set),
    plugins: plugins.map(nameOfPlugin),
    files,
  };
  return { top, project, warnings };
}
