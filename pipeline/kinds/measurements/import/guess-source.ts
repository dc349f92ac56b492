/** Where the source of a two-point function seems to be, by its shape alone. So a single sample is enough. */
import { mean } from '../../../../stages/support/statistics/resampling.js';
import type { Measurement } from '../../../../stages/support/data/measurement.js';
import { meanOverProbes } from '../../../../stages/support/analysis/average.js';
import { sliceOf } from '../../../../stages/support/analysis/curves.js';
import { largerPart } from '../../../../stages/support/analysis/two-point.js';

/** Slices further from the source may be noise. */
const MOST_DISTANCE = 4;
/** The mean of |ln C(s + d) / C(s − d)| about a source s: one configuration of a pion stays below this. */
const MOST_ASYMMETRY = 0.5;

const peakOf = (sizes: number[]) => sizes.indexOf(Math.max(...sizes));

/** |C(t)| on each configuration, for the channel that has the largest values. */
function largestChannel(data: Measurement): number[][] {
  const means = meanOverProbes(data);
  const slicesOf = (channel: number) => {
    const part = largerPart(means, channel, [0, data.T - 1]);
    return Array.from({ length: data.T }, (_, t) => sliceOf(means, channel, part, t));
  };
  const heights = data.channels.map((_, channel) => Math.max(...slicesOf(channel).map((all) => Math.abs(mean(all)))));
  const slices = slicesOf(heights.reduce((best, height, channel) => (height > heights[best] ? channel : best), 0));
  return data.trajectories.slice(0, 200).map((_, row) => slices.map((all) => Math.abs(all[row])));
}

/** Undefined if the source seems to be at t = 0, or the data do not fall on both sides of one slice. */
export function guessSourceTime(data: Measurement): number | undefined {
  const { T } = data;
  if (T < 4) return undefined;
  const rows = largestChannel(data);
  const sizes = Array.from({ length: T }, (_, t) => mean(rows.map((row) => row[t])));
  if (!sizes.every(Number.isFinite)) return undefined;
  const at = (t: number) => sizes[(t + T) % T];
  const distances = Array.from({ length: Math.min(MOST_DISTANCE, Math.ceil(T / 4)) }, (_, k) => k + 1);
  const asymmetry = (t: number) => mean(distances.map((d) => Math.abs(Math.log(at(t + d) / at(t - d)))));
  const peak = peakOf(sizes);
  // An odd correlator is largest beside its source.
  const [source] = [peak, (peak + 1) % T, (peak + T - 1) % T].sort((a, b) => asymmetry(a) - asymmetry(b));

  const isBeside = (t: number) => [0, 1, T - 1].includes((t - source + T) % T);
  const isShared = rows.filter((row) => isBeside(peakOf(row))).length > 0.75 * rows.length;
  const isSource = asymmetry(source) < MOST_ASYMMETRY && at(source + (T >> 1)) < at(peak) / 2;
  const isFarFromZero = at(peak) > 3 * Math.max(at(-1), at(0), at(1));
  const beatsZero = isFarFromZero || asymmetry(0) > 3 * asymmetry(source) + 0.1;
  return source !== 0 && isShared && isSource && beatsZero ? source : undefined;
}
