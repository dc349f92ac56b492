import type { Measurement } from '../../../../stages/support/data/measurement.js';
import type { HadronsSeries } from '../../../../stages/support/formats/correlators/hadrons.js';
import { flowTimesOf } from '../../../results/by-trajectory.js';

/** One configuration in the form of Hadrons' FlowObservables: without τ = 0, and with τ² E in place of E. */
export function flowObservables(data: Measurement, row: number): HadronsSeries {
  const { channels, T, values } = data;
  const times = (flowTimesOf(data) ?? []).slice(1);
  const along = (channel: string) =>
    times.map((_, n) => values[2 * ((row * channels.length + channels.indexOf(channel)) * T + n + 1)]);
  const scaled = (channel: string) => along(channel).map((E, n) => times[n] * times[n] * E);
  return {
    module: 'FlowObservables',
    series: [
      { description: 'Flow time', data: times },
      { description: 'Plaquette energy density', data: scaled('plaquette') },
      { description: 'Clover energy density', data: scaled('clover') },
      { description: 'Topological charge', data: along('charge') },
    ],
  };
}
