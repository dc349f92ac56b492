/** The other studies that a study takes results from: what the key `study` of its results holds. */
import { basename, dirname, join, resolve } from 'node:path';
import { realPath } from '../../artifacts/study-names.js';
import { isExpected } from '../../schemas/errors.js';
import { loadStudy, type Study } from './load.js';

/** The same for every path to one study. A link to its file from another folder is another study, with other data. */
export const placeOfStudy = (path: string) => join(realPath(dirname(path)), basename(path));

export const pathsLinkedBy = ({ path, spec }: Study): string[] =>
  Object.values(spec.results).flatMap((entry) =>
    'study' in entry && typeof entry.study === 'string' ? resolve(dirname(path), entry.study) : [],
  );

type Studies = Map<string, Study | undefined>;

/** Each of a study's many links asks. */
const known = new WeakMap<Study, Studies>();

/** The study and all that it leads to, by their places. One that cannot be read is there without its content. */
export function linkedStudies(first: Study): Studies {
  const found: Studies = known.get(first) ?? new Map([[placeOfStudy(first.path), first]]);
  known.set(first, found);
  for (const study of found.values()) {
    for (const path of study ? pathsLinkedBy(study) : []) {
      if (found.has(placeOfStudy(path))) continue;
      try {
        found.set(placeOfStudy(path), loadStudy(path, first.kinds));
      } catch (error) {
        if (!isExpected(error)) throw error;
        found.set(placeOfStudy(path), undefined);
      }
    }
  }
  return found;
}

/** The studies from `start` on, up to one that has come before. Undefined if there is no such circle. */
export function circleFrom(studies: Studies, before: string[], start: string) {
  const cleared = new Set<string>();
  const follow = (trail: string[], path: string): string[] | undefined => {
    if (trail.includes(path)) return [...trail.slice(trail.indexOf(path)), path];
    const study = studies.get(path);
    for (const next of study && !cleared.has(path) ? pathsLinkedBy(study) : []) {
      const circle = follow([...trail, path], placeOfStudy(next));
      if (circle) return circle;
    }
    cleared.add(path);
    return undefined;
  };
  return follow(before.map(placeOfStudy), placeOfStudy(start));
}
