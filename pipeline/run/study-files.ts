/** The files that a study names, whether they are there or not: what its keys `file` and `files` hold. */
import { basename, dirname, join, resolve, sep } from 'node:path';
import { isExpected } from '../../schemas/errors.js';
import { isMapping } from '../../schemas/spelling.js';
import { fillPattern, isPattern, matchPattern } from '../plan/pattern.js';
import { linkedStudies } from '../study/linked.js';
import type { Study } from '../study/load.js';

/** Deeper than the keys of a section's entries, a plug-in's parameters may be called anything. */
const DEEPEST = 2;

/** A path, or a pattern of paths. */
export interface NamedPath {
  /** As the study gives it. */
  given: string;
  path: string;
  /** The key that holds it, and `trajectories` beside it, such as `ensemble`. */
  owner: string;
  /** Absent where every match is taken. */
  trajectories?: number[];
}

export function namedPaths({ path, spec }: Pick<Study, 'path' | 'spec'>): NamedPath[] {
  const within = (value: unknown, keys: string[]): NamedPath[] => {
    if (!isMapping(value) || keys.length > DEEPEST) return [];
    const trajectories = Array.isArray(value.trajectories) ? (value.trajectories as number[]) : undefined;
    const own = [value.file, value.files].flat().filter((given) => typeof given === 'string');
    return [
      ...own.map((given) => ({ given, path: resolve(dirname(path), given), owner: keys.join('.'), trajectories })),
      ...Object.entries(value).flatMap(([key, inner]) => within(inner, [...keys, key])),
    ];
  };
  return within(spec, []);
}

/** Those of the other studies that it takes results from, with those studies' own files. */
export function linkedPaths(study: Study): NamedPath[] {
  return [...linkedStudies(study)]
    .slice(1)
    .flatMap(([path, other]) => [
      { given: basename(path), path, owner: 'results' },
      ...(other ? namedPaths(other) : []).map((named) => ({ ...named, owner: `${path}: ${named.owner}` })),
    ]);
}

/** By how many folders the study's paths lead up from its own. */
export const foldersClimbed = (study: Study) =>
  namedPaths(study).reduce((most, { given }) => Math.max(most, join(given).split(sep).lastIndexOf('..') + 1), 0);

/** The paths that a pattern stands for now: none if its folder cannot be read. A plain path stands for itself. */
export function expand(path: string): string[] {
  try {
    return isPattern(path) ? matchPattern(sep, path).map((filling) => fillPattern(path, filling)) : [path];
  } catch (error) {
    if (isExpected(error)) return [];
    throw error;
  }
}
