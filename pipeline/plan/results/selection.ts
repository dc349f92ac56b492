/** Which trajectories and probes of a measurement a result uses. */
import type { Part } from '../../../stages/support/analysis/select.js';
import { hitsOf, type Probe } from '../../../stages/support/data/measurement.js';
import type { PlannedMeasurement, Selected } from '../measurement.js';
import { listedBriefly, originsOf, requirePresent } from '../probes.js';
import type { Entry } from './entry.js';

/** An evenly spaced selection may step over gaps in the ensemble, with a warning. Any other must be there whole. */
function checkTrajectories(entry: Entry, wanted: number[], present: number[]): void {
  const even = wanted.length > 2 && wanted.every((n, k) => n === wanted[0] + k * (wanted[1] - wanted[0]));
  const known = new Set(present);
  const inGap = (n: number) => even && !known.has(n) && n > present[0] && n < present[present.length - 1];
  const [skipped, others] = [wanted.filter(inGap), wanted.filter((n) => !inGap(n))];
  requirePresent(entry, 'trajectories', others, present);
  if (skipped.length > 0)
    entry.warn(
      `uses ${others.length} of the ${wanted.length} trajectories selected: there is no ${listedBriefly(skipped)}`,
    );
}

/** Applies the selections of a result, and of the results that use it. */
export function select(entry: Entry, measured: PlannedMeasurement, channels: string[]): Selected {
  let { trajectories, probes } = measured;
  for (const selector of [entry, ...entry.selectors]) {
    const wanted = selector.selection.trajectories;
    if (wanted) {
      checkTrajectories(selector, wanted, measured.trajectories);
      const kept = new Set(wanted);
      trajectories = trajectories.filter((trajectory) => kept.has(trajectory));
      selector.check('trajectories', trajectories.length === 0 && `none of these is left for ${entry.name}`);
    }
    probes = measured.selectProbes(selector, measured, probes);
  }
  return { measured, channels, trajectories, probes };
}

/** The parameters of a `bin` stage. A list that leaves nothing out is null, however the study put it. */
export function partOf({ measured, channels, trajectories, probes }: Selected): Part {
  const unlessAll = <Item>(of: (probes: Probe[]) => Item[]) =>
    of(probes).length < of(measured.probes).length ? of(probes) : null;
  return {
    channels,
    trajectories: trajectories.length < measured.trajectories.length ? trajectories : null,
    origins: unlessAll(originsOf),
    hits: unlessAll(hitsOf),
  };
}
