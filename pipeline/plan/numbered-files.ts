/** Files with one trajectory each: gauge fields, or imported correlators. */
import { dirname } from 'node:path';
import { wholeNumber } from '../../schemas/spelling.js';
import type { KeyPath } from '../study/document.js';
import type { Study } from '../study/load.js';
import { fillPattern, matchPattern } from './pattern.js';

export interface Named {
  trajectory: number;
  /** As the study gives it. */
  name: string;
}

export function fromPattern(study: Study, key: KeyPath | string, pattern: string, wanted?: number[]): Named[] {
  const matches = matchPattern(dirname(study.path), pattern);
  const chosen = wanted && new Set(wanted);
  const names = new Map<number, string>();
  for (const digits of matches.filter((digits) => chosen?.has(Number(digits)) ?? true)) {
    const [trajectory, name] = [Number(digits), fillPattern(pattern, digits)];
    if (!wholeNumber.safeParse(trajectory).success)
      study.refuse(key, `the number of ${name} is too large for a trajectory`);
    if (names.has(trajectory))
      study.refuse(key, `${names.get(trajectory)} and ${name} are both trajectory ${trajectory}; keep one`);
    names.set(trajectory, name);
  }
  if (!wanted && names.size === 0)
    study.refuse(key, `no file matches ${pattern}; paths are relative to ${dirname(study.path)}`);
  const width = matches.find((digits) => /^0\d/.test(digits))?.length ?? 0;
  return (wanted ?? [...names.keys()]).map((trajectory) => ({
    trajectory,
    name: names.get(trajectory) ?? fillPattern(pattern, String(trajectory).padStart(width, '0')),
  }));
}

export const firstFew = (items: string[]) =>
  items.slice(0, 5).join(', ') + (items.length > 5 ? ` and ${items.length - 5} more` : '');

export function gapWarnings(trajectories: number[]): string[] {
  const steps = trajectories.slice(1).map((trajectory, index) => trajectory - trajectories[index]);
  const usual = steps.toSorted((a, b) => a - b)[(steps.length - 1) >> 1];
  const gaps = steps.flatMap((step, k) => (step === usual ? [] : `${trajectories[k]} to ${trajectories[k + 1]}`));
  if (gaps.length === 0) return [];
  return [`there is a gap in the trajectory numbers: they go in steps of ${usual}, but for ${firstFew(gaps)}`];
}
