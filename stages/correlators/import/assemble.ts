/** Lines samples up by trajectory, channel and time slice. */
import { Failure } from '../../../schemas/errors.js';
import { groupBy } from '../../../schemas/collections.js';
import { MAX_TIME_SLICES, type ImportOptions } from '../../../schemas/measurements/import.js';
import { quoted } from '../../../schemas/text.js';
import type { Measurement } from '../../support/data/measurement.js';
import { oddOneOut, type Sample } from '../../support/formats/correlators/sample.js';

/** The samples of one channel, which all cover the same slices. */
interface Series {
  channel: string;
  firstTime: number;
  length: number;
  byTrajectory: Map<number, Sample>;
}

const MOST_VALUES = 2 ** 27;

const span = ({ firstTime, re }: Sample) =>
  firstTime === undefined ? `${re.length} time slices` : `t = ${firstTime} to ${firstTime + re.length - 1}`;

function seriesOf(channel: string, samples: Sample[], options: ImportOptions): Series {
  const { usual, odd } = oddOneOut(samples, span);
  if (odd) throw new Failure(`${odd.where}: this sample has ${span(odd)}, but ${usual.where} has ${span(usual)}`);
  const byTrajectory = new Map<number, Sample>();
  for (const [index, sample] of samples.entries()) {
    const trajectory = sample.trajectory ?? index;
    const earlier = byTrajectory.get(trajectory);
    if (earlier) {
      throw new Failure(
        `${sample.where}: trajectory ${trajectory} of ${quoted(channel)} is already at ${earlier.where}; ` +
          'keep one of the two, or their mean',
      );
    }
    byTrajectory.set(trajectory, sample);
  }
  return { channel, firstTime: options.firstTime ?? usual.firstTime ?? 0, length: usual.re.length, byTrajectory };
}

function timeExtent(series: Series[], { T }: ImportOptions): number {
  const fromOne = 'or firstTime: 0 if the file counts slices from 1';
  for (const { channel, firstTime, length } of series) {
    const covers = `${quoted(channel)} covers t = ${firstTime} to ${firstTime + length - 1}`;
    if (T === undefined && firstTime > 0) {
      throw new Failure(`${covers}; give the lattice's time extent as T${firstTime === 1 ? `, ${fromOne}` : ''}`);
    }
    if (T === undefined && length !== series[0].length) {
      throw new Failure(
        `${quoted(series[0].channel)} has ${series[0].length} time slices and ${quoted(channel)} has ${length}; ` +
          "choose one with tag, or give the lattice's time extent as T",
      );
    }
    if (T !== undefined && firstTime + length > T) {
      throw new Failure(`${covers}, which does not fit T = ${T}; correct T${firstTime === 1 ? `, ${fromOne}` : ''}`);
    }
    if (length > MAX_TIME_SLICES) throw new Failure(`${covers}, past the limit of ${MAX_TIME_SLICES} time slices`);
  }
  return T ?? series[0].length;
}

/** A correlator over the whole period rises again after T/2. One that keeps falling would fit to a wrong mass. */
function keepsFalling({ byTrajectory, length }: Series): boolean {
  const size = (t: number) => Math.abs([...byTrajectory.values()].reduce((sum, { re }) => sum + re[t], 0));
  return length >= 4 && size(length - 1) < size(length >> 1) && size(length - 1) < size(1) / 2;
}

export function assemble(samples: Sample[], options: ImportOptions, warn: (message: string) => void): Measurement {
  const groups = groupBy(samples, ({ channel }) => channel);
  const channels = [...groups.keys()].sort();
  const series = channels.map((channel) => seriesOf(channel, groups.get(channel) ?? [], options));
  const T = timeExtent(series, options);
  const present = new Set(series.flatMap(({ byTrajectory }) => [...byTrajectory.keys()]));
  const trajectories = options.trajectories ?? [...present].sort((a, b) => a - b);
  const count = trajectories.length * channels.length * T;
  if (count > MOST_VALUES) throw new Failure(`these are more than ${MOST_VALUES} values; choose fewer with tag`);

  const values = new Float64Array(2 * count).fill(NaN);
  for (const [row, trajectory] of trajectories.entries()) {
    for (const [column, { channel, firstTime, length, byTrajectory }] of series.entries()) {
      const sample = byTrajectory.get(trajectory);
      if (!sample) {
        const advice = present.has(trajectory) ? ', unlike other correlators; choose among them with tag' : '';
        throw new Failure(
          `${quoted(channel)} has ${byTrajectory.size} samples, and none numbered ${trajectory}${advice}`,
        );
      }
      for (let k = 0, at = 2 * ((row * channels.length + column) * T + firstTime); k < length; k++) {
        values[at++] = sample.re[k] + 0;
        values[at++] = (sample.im?.[k] ?? 0) + 0;
      }
    }
  }
  const falling = options.T === undefined && series.find(keepsFalling);
  if (falling) {
    warn(
      `${quoted(falling.channel)} still falls at its last slice, but its ${T} slices are taken as the whole period; ` +
        "if it is folded or cut short, give the lattice's time extent as T",
    );
  }
  return { trajectories, probes: [{ origin: [0, 0, 0, 0], hit: 0, secondHit: 0 }], channels, T, values };
}
