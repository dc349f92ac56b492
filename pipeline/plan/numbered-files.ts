/** Files with one trajectory each: gauge fields, or imported correlators. */
import { dirname } from 'node:path';
import { medianBy } from '../../schemas/collections.js';
import { wholeNumber } from '../../schemas/values.js';
import { keptBy } from '../../stages/support/data/except.js';
import type { KeyPath } from '../study/document.js';
import type { Study } from '../study/load.js';
import { compareNames, fillPattern, placeholdersIn, type Filling } from './pattern.js';
import { inputsOf } from './study-inputs.js';

export interface Named {
  trajectory: number;
  /** Where the pattern has these placeholders. */
  replica?: string;
  source?: number;
  /** As the study gives it. */
  name: string;
}

/**
 * The files of a pattern with `{trajectory}`, sorted by replica, trajectory and source. `wanted` selects those trajectories
 * in every replica. A wanted trajectory that has no file gets the name that its file would have, so that it can be reported.
 */
export function fromPattern(study: Study, key: KeyPath | string, pattern: string, wanted?: number[]): Named[] {
  const matches = inputsOf(study).match(pattern);
  const chosen = wanted && new Set(wanted);
  const found = new Map<string, Named>();
  for (const filling of matches.filter(({ trajectory }) => chosen?.has(Number(trajectory)) ?? true)) {
    const file = namedBy(pattern, filling);
    const { trajectory, replica, source = 0, name } = file;
    if (!wholeNumber.safeParse(Math.max(trajectory, source)).success)
      study.refuse(key, `the number of ${name} is too large for a trajectory`);
    const identity = `${trajectory} ${source} ${replica}`;
    if (found.has(identity))
      study.refuse(key, `${found.get(identity)?.name} and ${name} are both trajectory ${trajectory}; keep one`);
    found.set(identity, file);
  }
  if (matches.length === 0 && (!wanted || placeholdersIn(pattern).size > 1))
    study.refuse(key, `no file matches ${pattern}; paths are relative to ${dirname(study.path)}`);
  // If the numbers of the files are padded with zeros, so are those of the absent ones.
  const width = matches.find(({ trajectory = '' }) => /^0\d/.test(trajectory))?.trajectory?.length ?? 0;
  const present = new Set([...found.values()].map(({ trajectory }) => trajectory));
  const absent = (wanted ?? [])
    .filter((trajectory) => !present.has(trajectory))
    .map((trajectory) => namedBy(pattern, { ...matches[0], trajectory: String(trajectory).padStart(width, '0') }));
  if (absent.length === 0) return [...found.values()];
  return [...found.values(), ...absent].sort(
    (a, b) => compareNames(a.replica, b.replica) || a.trajectory - b.trajectory,
  );
}

const namedBy = (pattern: string, filling: Filling): Named => ({
  trajectory: Number(filling.trajectory),
  ...(filling.replica !== undefined && { replica: filling.replica }),
  ...(filling.source !== undefined && { source: Number(filling.source) }),
  name: fillPattern(pattern, filling),
});

export const firstFew = (items: string[]) =>
  items.slice(0, 5).join(', ') + (items.length > 5 ? ` and ${items.length - 5} more` : '');

/** A gap that `except` accounts for is meant. */
export function gapWarnings(trajectories: number[], except?: number[]): string[] {
  const steps = trajectories.slice(1).map((trajectory, index) => trajectory - trajectories[index]);
  const usual = medianBy(steps) ?? 1;
  const isKept = keptBy(except);
  const isMeant = (step: number, k: number) => {
    let next = trajectories[k] + usual;
    while (usual > 0 && !isKept(next)) next += usual;
    return step === usual || next === trajectories[k + 1];
  };
  const gaps = steps.flatMap((step, k) => (isMeant(step, k) ? [] : `${trajectories[k]} to ${trajectories[k + 1]}`));
  if (gaps.length === 0) return [];
  return [`there is a gap in the trajectory numbers: they go in steps of ${usual}, except for ${firstFew(gaps)}`];
}
