/** Notices samples that do not line up in time: their sources are not where the study takes them to be. */
import type { ImportOptions } from '../../../schemas/measurements/import.js';
import { quoted } from '../../../schemas/text.js';
import { NeedsKeys, type Sample } from '../../support/formats/correlators/sample.js';
import { square } from '../../support/powers.js';
import { meanAndError } from '../../support/statistics/mean-and-error.js';
import { norm, sum } from '../../support/statistics/resampling.js';
import { checkSigns } from './baryons.js';
import type { Series } from './series.js';
import { rollOf } from './sources.js';

/** As many as tell. */
const MOST_SAMPLES = 200;

const someOf = ({ samples }: Series) =>
  samples.filter((_, k) => k % (Math.ceil(samples.length / MOST_SAMPLES) | 1) === 0);

/** |C(t)|, as a vector of length 1. */
function profileOf({ re, im }: Sample, T: number): Float64Array {
  const sizes = new Float64Array(T);
  for (let t = 0; t < T; t++) sizes[t] = (im ? Math.hypot(re[t], im[t] ?? 0) : Math.abs(re[t])) || 0;
  const length = norm(sizes) || 1;
  for (let t = 0; t < T; t++) sizes[t] /= length;
  return sizes;
}

/** How much the profiles differ once each is rolled by its shift: from 0 to 1. */
function scatterOf(profiles: Float64Array[], shifts: number[]): number {
  const T = profiles[0].length;
  const errors = profiles[0].map((_, t) => meanAndError(profiles.map((one, k) => one[(t + shifts[k]) % T])).error);
  return sum(errors.map(square)) * profiles.length;
}

/** Below this, the samples agree well enough as they are. */
const LINED_UP = 0.02;

/** Whether the sources that the file or the study gives would line the samples up if they were used the other way. */
function checkGivenSources(series: Series, samples: Sample[], profiles: Float64Array[], options: ImportOptions): void {
  if (options.fromSource !== undefined || options.sourceTime !== undefined) return;
  const fromSource = !samples[0].fromSource;
  const [taken, other] = [options, { fromSource }].map((keys) => samples.map((sample) => rollOf(sample, keys)));
  if (!(scatterOf(profiles, taken) > Math.max(LINED_UP, 4 * scatterOf(profiles, other)))) return;
  throw new NeedsKeys(
    `the samples of ${quoted(series.channel, 80)} line up only if they are ${fromSource ? 'not ' : ''}rolled to their ` +
      `sources, so their slices seem ${fromSource ? 'already' : 'not'} to count from there; set fromSource: ${fromSource}`,
    { fromSource },
  );
}

export function checkAlignment(series: Series, T: number, options: ImportOptions, warn: (message: string) => void) {
  const samples = someOf(series);
  if (series.length < T || T < 6 || samples.length < 2) return;
  const profiles = samples.map((sample) => profileOf(sample, T));
  const sourcesDiffer = samples.some(({ source }) => source !== samples[0].source);
  if (sourcesDiffer) checkGivenSources(series, samples, profiles, options);
  if (options.antiperiodic === undefined) checkSigns(series, samples, options, warn);
  if (sourcesDiffer) return;
  if (samples.length < 4 || samples[0].fromSource || (options.fromSource ?? options.sourceTime) !== undefined) return;
  const peaks = profiles.map((profile) => profile.indexOf(profile.reduce((a, b) => Math.max(a, b))));
  const far = peaks.filter((peak) => Math.min(peak, T - peak) > 2);
  if (far.length < peaks.length / 4) return;
  const asTheyAre = scatterOf(
    profiles,
    peaks.map(() => 0),
  );
  if (asTheyAre < Math.max(0.1, 10 * scatterOf(profiles, peaks))) return;
  warn(
    `the samples of ${quoted(series.channel, 80)} peak at different slices (${[...new Set(peaks)].slice(0, 4).join(', ')}), ` +
      'as if their sources did; give each its source time, by columns: { source: … } or {source} in the pattern, ' +
      'or confirm with sourceTime: 0',
  );
}
