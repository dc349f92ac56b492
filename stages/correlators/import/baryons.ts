/** Which imported channels are baryons, and whether their sign is right once they are rolled to their sources. */
import { groupBy } from '../../../schemas/collections.js';
import type { ImportOptions } from '../../../schemas/measurements/import.js';
import { quoted } from '../../../schemas/text.js';
import { meanOverProbes } from '../../support/analysis/average.js';
import { sliceOf } from '../../support/analysis/curves.js';
import { clearValues, jumpsInSign } from '../../support/analysis/sign-change.js';
import { largerPart } from '../../support/analysis/two-point.js';
import type { Measurement } from '../../support/data/measurement.js';
import { NeedsKeys, type Sample } from '../../support/formats/correlators/sample.js';
import { meanAndError } from '../../support/statistics/mean-and-error.js';
import { mean, sum } from '../../support/statistics/resampling.js';
import type { Series } from './series.js';
import { rollOf } from './sources.js';

/** zedtwo's own channels, as its exports name them, and the usual names of the nucleon. */
const NAMES = /^(.*\/)?(octet|decuplet|nucleon|proton|neutron)$/i;
/** Halves are mirror images if ln |C(t) / C(T − t)| is below this. */
const ALIKE = 0.1;
/** A peak is away from the source if it is this many times the slices at the boundary. */
const FAR_ABOVE = 3;

/** Whether the two halves are alike near the source, as those of a baryon are only if it has no definite parity. */
function isMirrored(data: Measurement, channel: number): boolean {
  const { T } = data;
  const means = meanOverProbes(data);
  const part = largerPart(means, channel, [0, T - 1]);
  const size = (t: number) => Math.abs(mean(sliceOf(means, channel, part, t)));
  const times = Array.from({ length: T >> 2 }, (_, k) => k + 1);
  return 2 * times.filter((t) => Math.abs(Math.log(size(t) / size(T - t))) < ALIKE).length > times.length;
}

/** Those that the file calls baryons, and those that have a baryon's name or boundary unless the data deny it. */
export function baryonsAmong(all: Series[], data: Measurement, { antiperiodic }: ImportOptions): string[] {
  const isBaryon = ({ channel, samples }: Series) =>
    samples[0].isBaryon || ((antiperiodic || NAMES.test(channel)) && !isMirrored(data, data.channels.indexOf(channel)));
  return all.filter(isBaryon).map(({ channel }) => channel);
}

/** A baryon has no symmetry that would show a source away from t = 0, but its peak does. Gives the slice of the peak. */
export function misplacedPeak(series: Series, T: number, options: ImportOptions): number | undefined {
  const { channel, samples, length } = series;
  const [{ isBaryon, source, fromSource }] = samples;
  const isPlaced = (options.sourceTime ?? options.fromSource ?? source ?? fromSource) !== undefined;
  if (isPlaced || length < T || !(isBaryon || NAMES.test(channel))) return undefined;
  const sizes = Array.from({ length }, (_, t) => Math.abs(mean(samples.map(({ re }) => re[t]))));
  const peak = sizes.indexOf(Math.max(...sizes));
  return sizes[peak] > FAR_ABOVE * sizes[0] && sizes[peak] > FAR_ABOVE * sizes[T - 1] && peak > 1 ? peak : undefined;
}

/** Whether the sign of a slice differs between the samples in which it came across the boundary, and the others. */
function sourcesCancel(samples: Sample[], T: number, options: ImportOptions): boolean {
  const shifts = samples.map((sample) => rollOf(sample, options));
  const signOf = (t: number, across: boolean) => {
    const values = samples.flatMap(({ re }, k) => (t + shifts[k] >= T === across ? re[(t + shifts[k]) % T] : []));
    const { mean, error } = meanAndError(values);
    return values.length > 2 && Math.abs(mean) > 5 * error ? Math.sign(mean) : 0;
  };
  const votes = Array.from({ length: T }, (_, t) => signOf(t, true) * signOf(t, false)).filter(Boolean);
  return votes.length >= 2 && sum(votes) <= -0.6 * votes.length;
}

/** Whether samples of one source time change their sign at the boundary, which is rolled to the slice T − shift. */
function turnsAtBoundary(samples: Sample[], T: number, shift: number): boolean {
  const boundary = T - shift;
  return (['re', 'im'] as const).some((part) => {
    const sliceAt = (t: number) => meanAndError(samples.map((sample) => sample[part]?.[(t + shift) % T] ?? 0));
    const values = clearValues(Array.from({ length: T }, (_, t) => sliceAt(t)));
    const isKnownToTurn = part === 're' && samples[0].isBaryon && values[boundary - 1] * values[boundary] < 0;
    return isKnownToTurn || jumpsInSign(values, boundary);
  });
}

/** For a study that does not say whether the boundary is antiperiodic. */
export function checkSigns(
  { channel, length: T }: Series,
  samples: Sample[],
  options: ImportOptions,
  warn: (message: string) => void,
): void {
  const problem = `${quoted(channel, 80)} changes sign where it is rolled across the boundary, as a baryon does`;
  const keys = { antiperiodic: true };
  const byShift = groupBy(samples, (sample) => rollOf(sample, options));
  if (byShift.size > 1 && sourcesCancel(samples, T, options))
    throw new NeedsKeys(`${problem}, so its sources would cancel; set antiperiodic: true`, keys);
  const turning = [...byShift].filter(([shift, same]) => shift > 0 && turnsAtBoundary(same, T, shift));
  if (turning.length === 0) return;
  const first = T - Math.max(...turning.map(([shift]) => shift));
  const message = `${problem}, so its sign is wrong from t = ${first} on; set antiperiodic: true`;
  // A baryon is fitted before T/2, so a later change of sign spoils no fit.
  if (2 * first < T) throw new NeedsKeys(message, keys);
  warn(message);
}
