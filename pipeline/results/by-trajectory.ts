/** A measurement as exports and the library give it: means over origins, times and hits, neither folded nor binned. */
import type { Measurement } from '../../stages/support/data/measurement.js';

/** For each trajectory, T pairs [re, im]. */
export function channelByTrajectory({ trajectories, probes, channels, T, values }: Measurement, channel: string) {
  const place = channels.indexOf(channel);
  const mean = (trajectory: number, offset: number) => {
    let sum = 0;
    for (let probe = 0; probe < probes.length; probe++) {
      sum += values[2 * T * ((trajectory * probes.length + probe) * channels.length + place) + offset];
    }
    return sum / probes.length;
  };
  return trajectories.map((_, at) => Array.from({ length: T }, (_, t) => [mean(at, 2 * t), mean(at, 2 * t + 1)]));
}

export const channelsByTrajectory = (data: Measurement) =>
  Object.fromEntries(data.channels.map((channel) => [channel, channelByTrajectory(data, channel)]));
