/** What the results that repeat or compare fits share. */
import { needsSamples } from '../../../stages/support/analysis/average.js';
import { isSelected } from '../../../stages/support/analysis/select.js';
import type { Subject } from '../../../stages/support/analysis/subject.js';
import { binRows, configurationsAt } from '../../../stages/support/data/configurations.js';
import { Entry, type PlannedFit } from './entry.js';
import { ownResultNamed } from './references.js';

const MAX_STEPS = 200;
/** The error of a variance needs this many bins. */
export const FEWEST_BINS = 4;

export function fitNamed(entry: Entry, name: string, key: PropertyKey[]): PlannedFit {
  const other = ownResultNamed(entry, name, key);
  const fit = other.fit() ?? entry.refuse(key, `${name} is a ${other.spec.type}; name a fit, such as a mass`);
  entry.check(key, fit.data[0].measured.standIns && needsSamples(`a ${entry.spec.type}`));
  return fit;
}

export const repeatedFit = ({ stage, params }: PlannedFit) =>
  ({ type: stage.estimator.type, version: stage.version, params }) as Subject;

/** 1, 2, 3, 4, 6, 8, 12 and so on, up to `most`. */
export function steps(most: number): number[] {
  const all = [1];
  for (let power = 2; power <= most; power *= 2) all.push(power, 1.5 * power);
  return all.filter((step) => step <= most);
}

export function checkSteps(
  entry: Entry,
  key: string,
  given: number[],
  least: number,
  most: number,
  reason: string,
): void {
  entry.check(key, given.length > MAX_STEPS && `a scan takes at most ${MAX_STEPS} steps`);
  const wrong = given.find((step) => step < least || step > most);
  entry.check(key, wrong !== undefined && `${wrong} is not possible: ${reason}; give ${least} to ${most}`);
}

/** The distinct solves behind the whole bins of a fit, or behind some of its hits, and how many of them count. */
export function solvesOf({ data }: PlannedFit, size: number, hits: number[] | null = null) {
  const { trajectories } = configurationsAt(data[0], binRows({ ...data[0], size }).flat());
  const numbers = new Set(trajectories);
  const solves = data.flatMap(({ measured, probes }) =>
    measured.inversions(
      [...numbers],
      probes.filter((probe) => isSelected(probe, { origins: null, hits })),
    ),
  );
  // Those are of these numbers in every chain, also in one whose bins leave some of them out.
  const configurations = data[0].measured.trajectories.filter((trajectory) => numbers.has(trajectory));
  const nodes = [...new Set(solves)];
  return { nodes, count: Math.round((nodes.length * trajectories.length) / configurations.length) };
}

export const inversionsOf = (...given: Parameters<typeof solvesOf>) => solvesOf(...given).count;
