/** Which trajectories and probes of a measurement a result uses. */
import { isSelected, type Part } from '../../../stages/support/analysis/select.js';
import { hitsOf, timesOf, type Probe } from '../../../stages/support/data/measurement.js';
import type { PlannedMeasurement } from '../measurement.js';
import type { Entry } from './entry.js';

/** Some channels of a measurement, on some of its trajectories and probes. */
export interface Selected {
  measured: PlannedMeasurement;
  channels: string[];
  trajectories: number[];
  probes: Probe[];
}

const originsOf = (probes: Probe[]) => [...new Map(probes.map(({ origin }) => [origin.join(), origin])).values()];

function listed(items: (number | number[])[]): string {
  const words = items.map((item) => (Array.isArray(item) ? `[${item.join(', ')}]` : String(item)));
  return (words.length > 8 ? [...words.slice(0, 4), '…', ...words.slice(-2)] : words).join(', ');
}

function requirePresent<Item extends number | number[]>(entry: Entry, key: string, wanted: Item[], present: Item[]) {
  const known = new Set(present.map(String));
  const missing = wanted.filter((item) => !known.has(String(item)));
  if (missing.length > 0)
    entry.refuse(key, `the measurement lacks ${listed(missing)}; its ${key} are ${listed(present)}`);
}

/** An evenly spaced selection may step over gaps in the ensemble, with a warning. Any other must be there whole. */
function checkTrajectories(entry: Entry, wanted: number[], present: number[]): void {
  const even = wanted.length > 2 && wanted.every((n, k) => n === wanted[0] + k * (wanted[1] - wanted[0]));
  const known = new Set(present);
  const inGap = (n: number) => even && !known.has(n) && n > present[0] && n < present[present.length - 1];
  const [skipped, others] = [wanted.filter(inGap), wanted.filter((n) => !inGap(n))];
  requirePresent(entry, 'trajectories', others, present);
  if (skipped.length > 0)
    entry.warn(`uses ${others.length} of the ${wanted.length} trajectories selected: there is no ${listed(skipped)}`);
}

function selectProbes(entry: Entry, { spec, probes: all }: PlannedMeasurement, probes: Probe[]): Probe[] {
  const { origins, hits } = entry.selection;
  let { times } = entry.selection;
  for (const [key, given] of Object.entries({ origins, times, hits }))
    entry.check(key, given && spec.type === 'import' && `imported correlators have no ${key}; select trajectories`);
  if (spec.type === 'import') return probes;

  entry.check('origins', origins && spec.source.type !== 'Point' && `a ${spec.source.type} has no origins; use times`);
  if (times && spec.type === 'bk' && spec.method === 'two-wall' && spec.source.type !== 'Point') {
    const walls = spec.source.times;
    entry.check('times', times.join() !== walls.join() && `two-wall B_K needs both of its walls, ${listed(walls)}`);
    times = undefined;
  }
  requirePresent(entry, 'origins', origins ?? [], originsOf(all));
  requirePresent(entry, 'times', times ?? [], timesOf(all));
  requirePresent(entry, 'hits', hits ?? [], hitsOf(all));
  const kept = probes.filter(
    (probe) =>
      isSelected(probe, { origins: origins ?? null, hits: hits ?? null }) && (times?.includes(probe.origin[3]) ?? true),
  );
  if (kept.length > 0) return kept;
  if (hits && spec.type === 'bk' && spec.hitPairs === 'distinct')
    entry.refuse('hits', 'B_K from distinct hits needs two of them; select two, or measure with hitPairs: same');
  return entry.refuse(hits ? 'hits' : times ? 'times' : 'origins', 'together with the other selections, none is left');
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
    probes = selectProbes(selector, measured, probes);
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
