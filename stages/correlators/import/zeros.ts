/** A sample of nothing but zeros is most likely a row that was never filled. It would pull every mean towards zero. */
import { Failure } from '../../../schemas/errors.js';
import type { ImportOptions } from '../../../schemas/measurements/import.js';
import { quoted } from '../../../schemas/text.js';
import type { Measurement } from '../../support/data/measurement.js';
import { NeedsKeys } from '../../support/formats/correlators/sample.js';
import { withRows } from './rows.js';

/** NaN stands for a slice or a source that the files lack. */
const hasSignal = (values: Float64Array) => values.some((x) => Math.abs(x) > 0);
const isPresent = (values: Float64Array) => values.some((x) => !Number.isNaN(x));

/** A channel that is zero in all its samples vanishes by a symmetry, and is left alone. */
function zeroSamplesIn({ trajectories, probes, channels, T, values }: Measurement) {
  const zeros: { row: number; probe: number; channel: number }[] = [];
  const withSignal = new Set<number>();
  let at = 0;
  for (const row of trajectories.keys()) {
    for (const probe of probes.keys()) {
      for (const channel of channels.keys()) {
        const sample = values.subarray(at, at + 2 * T);
        at += 2 * T;
        if (hasSignal(sample)) withSignal.add(channel);
        else if (isPresent(sample)) zeros.push({ row, probe, channel });
      }
    }
  }
  return zeros.filter(({ channel }) => withSignal.has(channel));
}

/** A sample that is dropped takes the other channels of its source with it, so that all channels keep the same samples. */
export function withZerosHandled(
  data: Measurement,
  placeOf: (row: number, probe: number, channel: number) => string,
  options: ImportOptions,
  warn: (message: string) => void,
): { filled: Measurement; keptRows: number[] } {
  const { trajectories, probes, channels, T, values } = data;
  const unchanged = { filled: data, keptRows: [...trajectories.keys()] };
  if (options.zeros === 'keep') return unchanged;
  if (!hasSignal(values)) warn('every value is zero, as in a file that was never filled; confirm with zeros: keep');
  const zeros = zeroSamplesIn(data);
  if (zeros.length === 0) return unchanged;
  if (options.zeros !== 'drop') {
    const [{ row, probe, channel }] = zeros;
    const others = zeros.length > 1 ? ` (as are ${zeros.length - 1} more)` : '';
    throw new NeedsKeys(
      `${placeOf(row, probe, channel)}: this sample of ${quoted(channels[channel], 80)} is nothing but zeros${others}, ` +
        'like a row that was never filled; set zeros: drop, or keep if it was measured so',
      { zeros: 'drop' },
    );
  }
  const perProbe = 2 * T * channels.length;
  const perRow = perProbe * probes.length;
  for (const { row, probe } of zeros) {
    const start = row * perRow + probe * perProbe;
    values.fill(NaN, start, start + perProbe);
  }
  const keptRows = unchanged.keptRows.filter((row) => isPresent(values.subarray(row * perRow, (row + 1) * perRow)));
  if (keptRows.length === 0) {
    throw new Failure('every configuration is zero in some correlator, so none is left; choose fewer with tag');
  }
  return { filled: withRows(data, keptRows), keptRows };
}
