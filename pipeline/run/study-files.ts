/** The files that a study names in its keys `file` and `files`, whether they exist or not. */
import { basename, dirname, join, resolve, sep } from 'node:path';
import type { Store } from '../../artifacts/store.js';
import { studyName } from '../../artifacts/study-names.js';
import { isExpected } from '../../schemas/errors.js';
import { isMapping } from '../../schemas/values.js';
import { fillPattern, isPattern, matchPattern } from '../plan/pattern.js';
import { linkedStudies } from '../study/linked.js';
import type { Study } from '../study/load.js';
import { setOptions } from '../study/variables.js';

/** Keys deeper than this are a plug-in's parameters, where `file` may mean anything. */
const DEEPEST = 2;

/** A path, or a pattern of paths. */
export interface NamedPath {
  /** As the study gives it. */
  given: string;
  path: string;
  /** The dotted key of the mapping that has the path and any `trajectories`, such as `ensemble`. */
  owner: string;
  /** Absent where the study takes every file that the pattern matches. */
  trajectories?: number[];
  except?: number[];
}

export function namedPaths({ path, spec }: Pick<Study, 'path' | 'spec'>): NamedPath[] {
  const within = (value: unknown, keys: string[]): NamedPath[] => {
    if (!isMapping(value) || keys.length > DEEPEST) return [];
    const numbersAt = (key: string) => (Array.isArray(value[key]) ? (value[key] as number[]) : undefined);
    const selected = { trajectories: numbersAt('trajectories'), except: numbersAt('except') };
    const own = [value.file, value.files, value.weights].flat().filter((given) => typeof given === 'string');
    return [
      ...own.map((given) => ({ given, path: resolve(dirname(path), given), owner: keys.join('.'), ...selected })),
      ...Object.entries(value).flatMap(([key, inner]) => within(inner, [...keys, key])),
    ];
  };
  return within(spec, []);
}

/** The paths of the other studies that this one takes results from, and the paths that those studies name. */
export function linkedPaths(study: Study): NamedPath[] {
  const all = linkedStudies(study)
    .slice(1)
    .flatMap(({ path, study: other }) => [
      { given: basename(path), path, owner: 'results' },
      ...(other ? namedPaths(other) : []).map((named) => ({ ...named, owner: `${path}: ${named.owner}` })),
    ]);
  // Most variants read the same files.
  return [...new Map(all.map((named) => [JSON.stringify(named), named])).values()];
}

/** How many folders above its start a path reaches, by `..`. */
export const levelsUp = (given: string) => join(given).split(sep).lastIndexOf('..') + 1;

/** The same for all of the study's paths. */
const foldersClimbed = (study: Study) =>
  namedPaths(study).reduce((most, { given }) => Math.max(most, levelsUp(given)), 0);

/** The name that a study is registered under. */
export const nameInStore = (store: Store, study: Study) =>
  studyName(store, study.path, foldersClimbed(study)) + setOptions(study.set);

/** The paths that a pattern stands for now: none if its folder cannot be read. A plain path stands for itself. */
export function expand(path: string): string[] {
  try {
    return isPattern(path) ? matchPattern(sep, path).map((filling) => fillPattern(path, filling)) : [path];
  } catch (error) {
    if (isExpected(error)) return [];
    throw error;
  }
}
