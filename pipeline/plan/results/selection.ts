/** Which trajectories and probes of a measurement a result uses. */
import { needsSamples } from '../../../stages/support/analysis/average.js';
import type { Part } from '../../../stages/support/analysis/select.js';
import { configurationKeys, configurationsAt } from '../../../stages/support/data/configurations.js';
import { leaveOut } from '../../../stages/support/data/except.js';
import { hitsOf, type PositionAndHit } from '../../../stages/support/data/measurement.js';
import { soleChainOf } from '../data-sets.js';
import type { PlannedMeasurement, Selected } from '../measurement.js';
import { listedBriefly, originsOf, requirePresent } from '../positions-and-hits.js';
import type { Entry } from './entry.js';

/** An evenly spaced selection may step over gaps in the ensemble, with a warning. Any other must be there whole. */
function checkTrajectories(entry: Entry, wanted: number[], present: number[]): void {
  const even = wanted.length > 2 && wanted.every((n, k) => n === wanted[0] + k * (wanted[1] - wanted[0]));
  const known = new Set(present);
  const inGap = (n: number) => even && !known.has(n) && n > present[0] && n < present[present.length - 1];
  const skipped = wanted.filter(inGap);
  const others = wanted.filter((n) => !inGap(n));
  requirePresent(entry, 'trajectories', others, present);
  if (skipped.length > 0)
    entry.warn(
      `uses ${others.length} of the ${wanted.length} trajectories selected: there is no ${listedBriefly(skipped)}`,
    );
}

/** Leaves out the configurations that do not have `some`, or `every` one, of the selected probes. */
export function whereMeasured(entry: Entry, selected: Selected, needed: 'some' | 'every'): Selected {
  const { measured, trajectories, probes } = selected;
  if (!measured.hasProbe) return selected;
  const rowOf = new Map(configurationKeys(measured).map((key, row) => [key, row]));
  const has = configurationKeys(selected).map((key) =>
    probes[needed]((probe) => measured.hasProbe?.(rowOf.get(key) ?? 0, probe)),
  );
  const lacking = trajectories.filter((_, k) => !has[k]);
  if (lacking.length === 0) return selected;
  const what = needed === 'some' ? 'none of the selected sources' : 'only some of the sources';
  entry.check('of', lacking.length === trajectories.length && `every configuration has ${what}`);
  entry.warn(`leaves out ${lacking.length} of the configurations, which have ${what}: ${listedBriefly(lacking)}`);
  return {
    ...selected,
    ...configurationsAt(
      selected,
      [...has.keys()].filter((k) => has[k]),
    ),
  };
}

/** A measurement that has only one of its ensemble's chains names none. Results need the name to match it with others. */
function withChainName({ planner }: Entry, measured: PlannedMeasurement): PlannedMeasurement {
  if (measured.replicas) return measured;
  const part = planner.dataSets.partOf(measured.node);
  const chain = part && soleChainOf(part);
  return chain === undefined ? measured : { ...measured, replicas: measured.trajectories.map(() => chain) };
}

function withoutExcepted(selector: Entry, measured: PlannedMeasurement, rows: number[]): number[] {
  selector.check('except', measured.standIns && needsSamples('a selection of trajectories'));
  const refuse = (message: string) => selector.refuse('except', message);
  const all = measured.trajectories.map((trajectory, row) => ({ trajectory, row }));
  const others = leaveOut(all, selector.selection.except, { warn: (message) => selector.warn(message), refuse });
  const selected = new Set(rows);
  const kept = others.map(({ row }) => row).filter((row) => selected.has(row));
  return kept.length > 0 ? kept : refuse('this leaves none of the selected trajectories; keep some');
}

/** Applies the selections of a result, and of the results that use it. Trajectories are selected in every chain. */
export function select(entry: Entry, planned: PlannedMeasurement, channels: string[]): Selected {
  const measured = withChainName(entry, planned);
  let rows = [...measured.trajectories.keys()];
  let probes = measured.probes;
  for (const selector of [entry, ...entry.selectors]) {
    const { trajectories: wanted, except } = selector.selection;
    if (wanted) {
      selector.check('trajectories', measured.standIns && needsSamples('a selection of trajectories'));
      // What is left out need not be there.
      const present = new Set([...measured.trajectories, ...(except ?? [])]);
      checkTrajectories(
        selector,
        wanted,
        [...present].sort((a, b) => a - b),
      );
      const kept = new Set(wanted);
      rows = rows.filter((row) => kept.has(measured.trajectories[row]));
      selector.check('trajectories', rows.length === 0 && `none of these is left for ${entry.name}`);
    }
    if (except?.length) rows = withoutExcepted(selector, measured, rows);
    probes = measured.selectProbes(selector, measured, probes);
  }
  const selected = { measured, channels, ...configurationsAt(measured, rows), probes };
  return probes.length < measured.probes.length ? whereMeasured(entry, selected, 'some') : selected;
}

/** The parameters of a `bin` stage. A list that leaves nothing out is null, however the study put it. */
export function partOf(selected: Selected): Part {
  const { measured, channels, trajectories, replicas, probes } = selected;
  const whole = configurationKeys(selected).join() === configurationKeys(measured).join();
  const unlessAll = <Item>(of: (probes: PositionAndHit[]) => Item[]) =>
    of(probes).length < of(measured.probes).length ? of(probes) : null;
  return {
    channels,
    trajectories: whole ? null : trajectories,
    ...(!whole && replicas && { replicas }),
    ...(new Set(replicas).size === 1 && { chain: replicas?.[0] }),
    origins: unlessAll(originsOf),
    hits: unlessAll(hitsOf),
  };
}
