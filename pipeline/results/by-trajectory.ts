/** A measurement as exports and the library give it: means over origins, times and hits, neither folded nor binned. */
import { tidy } from '../../schemas/measurements/flow.js';
import type { Measurement } from '../../stages/support/data/measurement.js';
import { meanAndError } from '../../stages/support/statistics/mean-and-error.js';

/** For each trajectory, T pairs [re, im]. A source that a configuration lacks is left out of its mean. */
export function channelByTrajectory({ trajectories, probes, channels, T, values }: Measurement, channel: string) {
  const place = channels.indexOf(channel);
  const mean = (trajectory: number, offset: number) => {
    let sum = 0;
    let count = 0;
    for (let probe = 0; probe < probes.length; probe++) {
      const value = values[2 * T * ((trajectory * probes.length + probe) * channels.length + place) + offset];
      if (Number.isNaN(value)) continue;
      sum += value;
      count++;
    }
    return sum / count;
  };
  return trajectories.map((_, at) => Array.from({ length: T }, (_, t) => [mean(at, 2 * t), mean(at, 2 * t + 1)]));
}

export const channelsByTrajectory = (data: Measurement) =>
  Object.fromEntries(data.channels.map((channel) => [channel, channelByTrajectory(data, channel)]));

/** For each t, the mean and its error: all that there is where the rows only stand in for those. */
export function meansAndErrors(data: Measurement, channel: string): number[][] {
  const rows = channelByTrajectory(data, channel);
  // Rounding takes off what the stand-ins added to the digits of the table.
  const rounded = (x: number) => Number(x.toPrecision(13));
  return rows[0].map((_, t) => {
    const { mean, error } = meanAndError(rows.map((row) => row[t][0]));
    return [rounded(mean), rounded(error)];
  });
}

/** For a gradient flow, the flow time of each t. */
export const flowTimesOf = ({ T, interval, flowTimes }: Measurement) =>
  interval === undefined ? flowTimes : Array.from({ length: T }, (_, t) => tidy(t * interval));

export interface ByTrajectory {
  trajectories: number[];
  /** Where there are several Markov chains: that of each trajectory. */
  replicas?: string[];
  /** Where the ensemble is reweighted: the weight of each trajectory. The correlators are not multiplied by it. */
  weights?: number[];
  /** For a gradient flow, the flow time of each t. */
  flowTimes?: number[];
  /** For each channel and trajectory, T pairs [re, im]. */
  channels: Record<string, number[][][]>;
  /** For a table of means and errors, which has no trajectories: for each channel, T pairs [mean, error]. */
  means?: Record<string, number[][]>;
}

export function byTrajectory(data: Measurement): ByTrajectory {
  const { trajectories, replicas, weights, standIns } = data;
  const flowTimes = flowTimesOf(data);
  if (!standIns)
    return {
      trajectories,
      ...(replicas && { replicas }),
      ...(weights && { weights }),
      ...(flowTimes && { flowTimes }),
      channels: channelsByTrajectory(data),
    };
  const each = <Value>(of: (channel: string) => Value) =>
    Object.fromEntries(data.channels.map((channel) => [channel, of(channel)]));
  return { trajectories: [], channels: each(() => []), means: each((channel) => meansAndErrors(data, channel)) };
}
