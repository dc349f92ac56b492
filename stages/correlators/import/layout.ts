/** Notices matrices of numbers that are not a row of real values for each sample. */
import type { ImportOptions } from '../../../schemas/measurements/import.js';
import { quoted } from '../../../schemas/text.js';
import { NeedsKeys, type Sample } from '../../support/formats/correlators/sample.js';
import { square } from '../../support/powers.js';
import { meanAndError } from '../../support/statistics/mean-and-error.js';
import { mean, median, sum } from '../../support/statistics/resampling.js';
import type { Series } from './series.js';

const meansOf = (samples: Sample[], length: number) =>
  Array.from({ length }, (_, t) => meanAndError(samples.map(({ re }) => re[t])));

/**
 * A correlator falls steeply and smoothly along t from a peak at one end, and hardly varies between samples. Here it is
 * the rows that do so, in the order of the file, while each is flat.
 */
function seemsTransposed({ samples, length }: Series): boolean {
  const count = samples.length;
  if (count < 6 || length < 3) return false;
  const rows = samples.flatMap(({ re }) => {
    const logs: number[] = [];
    for (let t = 0; t < re.length; t++) {
      const log = Math.log(Math.abs(re[t]));
      if (Number.isFinite(log)) logs.push(log);
    }
    return logs.length < 2 ? [] : { level: mean(logs), scatter: meanAndError(logs).error * Math.sqrt(logs.length) };
  });
  const levels = rows.map(({ level }) => level);
  const highest = levels.reduce((a, b) => Math.max(a, b), -Infinity);
  const range = highest - levels.reduce((a, b) => Math.min(a, b), Infinity);
  const peak = levels.indexOf(highest);
  if (rows.length < 6 || (peak > 1 && peak < rows.length - 2)) return false;
  // A few rows may drift so by chance, but hardly so that the second half mirrors the first.
  const mirrored =
    rows.length >= 12 &&
    levels.every((level, k) => k === 0 || Math.abs(level - levels[levels.length - k]) < range / 10);
  const [least, times] = mirrored ? [0.2, 4] : rows.length < 24 ? [1.5, 12] : [1, 6];
  if (range < Math.max(least, times * median(rows.map(({ scatter }) => scatter)))) return false;
  if (mirrored) return true;
  // Steps of two, for correlators that oscillate. For independent rows the ratio is near 2.
  const centre = mean(levels);
  const steps = levels.slice(2).map((level, k) => level - levels[k]);
  const roughness = mean(steps.map(square)) / mean(levels.map((level) => square(level - centre)));
  const turns = steps.slice(1).filter((step, k) => step * steps[k] < 0).length;
  return rows.length < 24 ? turns <= 1 && rows.length >= (peak === 0 ? 8 : 12) : roughness < 0.5;
}

/** Every second value is far smaller than both of its neighbours, wherever those stand out of the noise. */
function seemsInterleaved({ samples, length }: Series): boolean {
  if (length < 8 || length % 2 || samples[0].im) return false;
  const slices = meansOf(samples, length).map(({ mean, error }) => ({ size: Math.abs(mean), error: error || 0 }));
  const verdicts = slices.flatMap(({ size, error }, k) => {
    const neighbours = [slices[k - 1], slices[k + 1]];
    if (
      k % 2 === 0 ||
      k === length - 1 ||
      !neighbours.every((one) => one.size > (samples.length < 4 ? 15 : 5) * one.error)
    )
      return [];
    const bound = Math.min(...neighbours.map((one) => one.size)) / 8;
    return { small: size < bound, large: size > bound + 4 * error };
  });
  const small = sum(verdicts.map(({ small }) => Number(small)));
  return small >= 3 && small >= 0.7 * verdicts.length && !verdicts.some(({ large }) => large);
}

export function requireUsualLayout(series: Series, { transposed, interleaved }: ImportOptions): void {
  if (!series.samples[0].unlabelled) return;
  const name = quoted(series.channel);
  if (transposed === undefined && seemsTransposed(series)) {
    throw new NeedsKeys(
      `${name} falls from row to row and not along them, so each row seems to be a time slice and each column a ` +
        'sample; set transposed: true, or false if the rows are samples',
      { transposed: true },
    );
  }
  if (interleaved === undefined && seemsInterleaved(series)) {
    throw new NeedsKeys(
      `every second value of ${name} is close to zero, so real and imaginary parts seem to alternate; ` +
        'set interleaved: true, or false if each value is a time slice',
      { interleaved: true },
    );
  }
}
