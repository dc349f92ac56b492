/** The other studies that a study takes results from, which its results name with the key `study`. */
import { basename, dirname, join, resolve } from 'node:path';
import { realPath } from '../../artifacts/study-names.js';
import { isExpected } from '../../schemas/errors.js';
import { loadStudy, type Study } from './load.js';

/** Resolves symbolic links in the folder only: a link to the file from another folder reads that folder's data. */
export const canonicalStudyPath = (path: string) => join(realPath(dirname(path)), basename(path));

export const pathsLinkedBy = ({ path, spec }: Study): string[] =>
  Object.values(spec.results).flatMap((entry) =>
    'study' in entry && typeof entry.study === 'string' ? resolve(dirname(path), entry.study) : [],
  );

type Studies = Map<string, Study | undefined>;

/** A study may have many external results, and each of them asks for the same list. */
const known = new WeakMap<Study, Studies>();

/** The study and all that it links to, directly or not, by canonical path. An unreadable study maps to undefined. */
export function linkedStudies(first: Study): Studies {
  const found: Studies = known.get(first) ?? new Map([[canonicalStudyPath(first.path), first]]);
  known.set(first, found);
  for (const study of found.values()) {
    for (const path of study ? pathsLinkedBy(study) : []) {
      if (found.has(canonicalStudyPath(path))) continue;
      try {
        found.set(canonicalStudyPath(path), loadStudy(path, first.kinds));
      } catch (error) {
        if (!isExpected(error)) throw error;
        found.set(canonicalStudyPath(path), undefined);
      }
    }
  }
  return found;
}

/** Follows the links from `start`, which was reached through `before`. Returns the paths of the first cycle, if any. */
export function findCycle(studies: Studies, before: string[], start: string) {
  const acyclic = new Set<string>();
  const follow = (trail: string[], path: string): string[] | undefined => {
    if (trail.includes(path)) return [...trail.slice(trail.indexOf(path)), path];
    const study = studies.get(path);
    for (const next of study && !acyclic.has(path) ? pathsLinkedBy(study) : []) {
      const cycle = follow([...trail, path], canonicalStudyPath(next));
      if (cycle) return cycle;
    }
    acyclic.add(path);
    return undefined;
  };
  return follow(before.map(canonicalStudyPath), canonicalStudyPath(start));
}
