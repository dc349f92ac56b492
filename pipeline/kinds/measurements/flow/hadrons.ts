import type { Measurement } from '../../../../stages/support/data/measurement.js';
import type { HadronsSeries } from '../../../../stages/support/formats/correlators/hadrons.js';
import { DESCRIPTIONS, FLOW_MODULE } from '../../../../stages/support/formats/flow/hadrons.js';
import { channelByTrajectory, flowTimesOf } from '../../../results/by-trajectory.js';

const SERIES = [
  { channel: 'plaquette', description: DESCRIPTIONS.t2Plaquette },
  { channel: 'clover', description: DESCRIPTIONS.t2Clover },
  { channel: 'charge', description: DESCRIPTIONS.charge },
];

/** Each configuration in the form of Hadrons' FlowObservables: without τ = 0, and with τ² E in place of E. */
export function flowObservables(data: Measurement): HadronsSeries[] | undefined {
  const times = flowTimesOf(data);
  if (!times) return undefined;
  const start = times[0] === 0 ? 1 : 0;
  const present = SERIES.filter(({ channel }) => data.channels.includes(channel)).map(({ channel, description }) => {
    const scaled = ([value]: number[], n: number) => (channel === 'charge' ? value : times[n] * times[n] * value);
    return channelByTrajectory(data, channel).map((row) => ({ description, data: row.map(scaled).slice(start) }));
  });
  return data.trajectories.map((_, row) => ({
    module: FLOW_MODULE,
    series: [{ description: DESCRIPTIONS.flowTime, data: times.slice(start) }, ...present.map((rows) => rows[row])],
  }));
}
