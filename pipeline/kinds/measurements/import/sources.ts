/** The sources of imported correlators, which results select by `hits`, or by `times` where those are fixed. */
import { timesOf, type Measurement, type PositionAndHit } from '../../../../stages/support/data/measurement.js';
import type { PlannedMeasurement, Selector } from '../../../plan/measurement.js';
import { firstFew } from '../../../plan/numbered-files.js';
import { selectProbes } from '../../../plan/positions-and-hits.js';

export function selectSources(
  entry: Selector,
  measured: PlannedMeasurement,
  probes: PositionAndHit[],
): PositionAndHit[] {
  const { origins, times } = entry.selection;
  const { length } = measured.probes;
  entry.check('origins', origins && 'imported correlators have no origins; select times, hits or trajectories');
  entry.check(
    'times',
    times &&
      length > 1 &&
      timesOf(measured.probes).length === 1 &&
      `the sources are not told apart by times that all configurations share; select them by hits, from 0 to ${length - 1}`,
  );
  return selectProbes(entry, measured, probes);
}

/** For each row, the hits that every channel has. */
export function hitsPresent({ trajectories, probes, channels, T, values }: Measurement): number[][] {
  const has = (cell: number) => values.subarray(2 * T * cell, 2 * T * (cell + 1)).some((x) => !Number.isNaN(x));
  return trajectories.map((_, row) =>
    probes
      .filter((_, probe) =>
        channels.every((_, channel) => has((row * probes.length + probe) * channels.length + channel)),
      )
      .map(({ hit }) => hit),
  );
}

export function missingSourceWarnings(
  { trajectories, probes }: Omit<Measurement, 'values'>,
  present: number[][],
): string[] {
  const lacking = trajectories.filter((_, row) => present[row].length < probes.length);
  if (lacking.length === 0) return [];
  return [
    `${lacking.length} of the ${trajectories.length} configurations have fewer than ${probes.length} sources ` +
      `(${firstFew(lacking.map(String))}); each counts as one sample, the mean of those that it has`,
  ];
}
