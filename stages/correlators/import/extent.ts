/** The lattice's time extent T, which data that are folded or start late do not show by their length. */
import { Failure } from '../../../schemas/errors.js';
import { MAX_TIME_SLICES, type ImportOptions } from '../../../schemas/measurements/import.js';
import { quoted } from '../../../schemas/text.js';
import { NeedsKeys, type Sample } from '../../support/formats/correlators/sample.js';
import { mean } from '../../support/statistics/resampling.js';
import type { Series } from './series.js';
import { rollOf } from './sources.js';

/** ln |C(t)| of the mean. */
const logsOf = (samples: Sample[]) =>
  Array.from(samples[0].re, (_, t) => Math.log(Math.abs(mean(samples.map(({ re }) => re[t])))));

/** A suggestion only: the T about whose half the slices mirror best, or else the one that makes the last slice T/2. */
function likelyExtent({ samples, firstTime, length }: Series): ImportOptions {
  const logs = logsOf(samples).slice(0, Math.min(length, MAX_TIME_SLICES));
  const lowest = logs.indexOf(Math.min(...logs));
  if (lowest >= length - 2) return { T: Math.min(MAX_TIME_SLICES, 2 * (firstTime + length - 1)) };
  const misfit = (middle: number) =>
    mean(logs.flatMap((log, k) => (k < middle && 2 * middle - k < length ? Math.abs(log - logs[2 * middle - k]) : [])));
  const [middle = lowest] = [-2, -1, 0, 1, 2]
    .map((step) => lowest + step)
    .filter((one) => Number.isFinite(misfit(one)))
    .sort((a, b) => misfit(a) - misfit(b));
  const T = Math.min(MAX_TIME_SLICES, Math.max(2 * (firstTime + middle), firstTime + length));
  return firstTime === 1 && 2 * (1 + middle) !== length + 1 && length % 2 === 0 ? { firstTime: 0 } : { T };
}

/** A suggestion only: the T of data that fall all the way, and level off (cosh) or vanish (sinh) at their last slice. */
export function foldedExtent(all: Sample[]): number | undefined {
  const logs = logsOf(all.filter(({ channel }) => channel === all[0].channel));
  const last = logs.length - 1;
  if (last < 4 || 2 * last > MAX_TIME_SLICES) return undefined;
  const slope = (t: number) => logs[t - 1] - logs[t];
  const falls = logs.every((_, t) => t < 2 || t > last - 2 || slope(t) > 0);
  const ends = logs[last] === -Infinity || Math.abs(slope(last)) < 0.6 * slope(last >> 1);
  return falls && ends ? 2 * last : undefined;
}

export function timeExtent(series: Series[], { T }: ImportOptions): number {
  const fromOne = 'or firstTime: 0 if the file counts slices from 1';
  for (const one of series) {
    const { channel, firstTime, length } = one;
    const covers = `${quoted(channel)} covers t = ${firstTime} to ${firstTime + length - 1}`;
    if (T === undefined && firstTime > 0) {
      const message = `${covers}; give the lattice's time extent as T${firstTime === 1 ? `, ${fromOne}` : ''}`;
      throw new NeedsKeys(message, likelyExtent(one));
    }
    if (T === undefined && length !== series[0].length) {
      throw new Failure(
        `${quoted(series[0].channel)} has ${series[0].length} time slices and ${quoted(channel)} has ${length}; ` +
          "choose one with tag, or give the lattice's time extent as T",
      );
    }
    if (T !== undefined && firstTime + length > T) {
      throw new Failure(
        `${covers}, which does not fit T = ${T}; correct T, ${firstTime === 1 ? fromOne : `or leave the rest out with lastTime: ${T - 1}`}`,
      );
    }
    if (length > MAX_TIME_SLICES) throw new Failure(`${covers}, past the limit of ${MAX_TIME_SLICES} time slices`);
  }
  return T ?? series[0].length;
}

/** A correlator over the whole period rises again after T/2. One that keeps falling would fit to a wrong mass. */
export function keepsFalling({ samples, length }: Series, options: ImportOptions): boolean {
  if (samples[0].fromSource || samples.some((sample) => rollOf(sample, options) > 0)) return false;
  const size = (t: number) => Math.abs(samples.reduce((sum, { re }) => sum + re[t], 0));
  return length >= 4 && size(length - 1) < size(length >> 1) && size(length - 1) < size(1) / 2;
}
