/** Correlators by trajectory, as means over origins, times and hits; neither folded nor binned. */
import type { Measurement } from '../../stages/data/measurement.js';
import { writeOutputFile } from '../files/output-file.js';
import { mapValues, readMeasurements, readResults, requireComplete, resultsJson } from '../run/outputs.js';
import type { Exporter } from './formats.js';

/** For each trajectory, T pairs [re, im]. */
export function meanOverProbes({ trajectories, probes, channels, T, values }: Measurement, channel: string) {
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

export const write: Exporter = async (session, { out }) => {
  requireComplete(session);
  const measurements = mapValues(await readMeasurements(session), ({ value }) => ({
    trajectories: value.trajectories,
    channels: Object.fromEntries(value.channels.map((channel) => [channel, meanOverProbes(value, channel)])),
  }));
  const text = `${JSON.stringify({ measurements, results: resultsJson(await readResults(session)) })}\n`;
  if (out === undefined) process.stdout.write(text);
  else writeOutputFile(out, [text]);
};
