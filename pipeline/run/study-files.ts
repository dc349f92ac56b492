/** The files that a study names, whether they are there or not: what its keys `file` and `files` hold. */
import { readdirSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { isMapping } from '../../schemas/spelling.js';
import type { Study } from '../study/load.js';

const PLACEHOLDER = /\{([a-z]+)\}/gi;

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
    if (!isMapping(value)) return [];
    const trajectories = Array.isArray(value.trajectories) ? (value.trajectories as number[]) : undefined;
    const own = [value.file, value.files].flat().filter((given) => typeof given === 'string');
    return [
      ...own.map((given) => ({ given, path: resolve(dirname(path), given), owner: keys.join('.'), trajectories })),
      ...Object.entries(value).flatMap(([key, inner]) => within(inner, [...keys, key])),
    ];
  };
  return within(spec, []);
}

/** By how many folders the study's paths lead up from its own. */
export const foldersClimbed = (study: Study) =>
  namedPaths(study).reduce((most, { given }) => Math.max(most, join(given).split(sep).lastIndexOf('..') + 1), 0);

export const hasPlaceholder = (path: string) => path.search(PLACEHOLDER) >= 0;

/** For a path that fits the pattern, its trajectory where the pattern has one. Undefined for any other path. */
export function matcherOf(pattern: string): (path: string) => { trajectory?: number } | undefined {
  const names: string[] = [];
  const source = pattern.split(PLACEHOLDER).map((part, place) => {
    if (place % 2 === 0) return part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    names.push(part.toLowerCase());
    return names.at(-1) === 'trajectory' ? '(\\d+)' : '([^/]+?)';
  });
  const expression = new RegExp(`^${source.join('')}$`);
  return (path) => {
    const parts = expression.exec(path)?.slice(1);
    return parts && (names.includes('trajectory') ? { trajectory: Number(parts[names.indexOf('trajectory')]) } : {});
  };
}

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** The paths that a pattern may stand for now. A plain path stands for itself. */
export function expand(pattern: string): string[] {
  const fill = (paths: string[], step: string) => {
    const fits = matcherOf(step);
    const namesIn = (folder: string) => (hasPlaceholder(step) ? entriesOf(folder).filter(fits) : [step]);
    return paths.flatMap((folder) => namesIn(folder).map((name) => join(folder, name)));
  };
  return pattern.split(sep).reduce(fill, [sep]);
}
