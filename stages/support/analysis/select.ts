/** The part of a measurement that a result uses. */
import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import { coordinate } from '../../../schemas/lattice.js';
import { configurationKeys, configurationsAt } from '../data/configurations.js';
import type { Measurement, PositionAndHit } from '../data/measurement.js';
import { needsSamples } from './average.js';

/** In each list, null stands for all. The origin of a wall is (0, 0, 0, τ). */
export const part = z.object({
  channels: z.array(z.string()),
  trajectories: z.array(z.int()).nullable(),
  /** The chain of each of `trajectories`. Without it they are selected in every chain that has them. */
  replicas: z.array(z.string()).optional(),
  /** The chain of a measurement that has only one, and so names none, although its ensemble has several. */
  chain: z.string().optional(),
  origins: z.array(coordinate).nullable(),
  hits: z.array(z.int()).nullable(),
});
export type Part = z.infer<typeof part>;

/** A pair of hits is selected only if both of them are. */
export const isSelected = (probe: PositionAndHit, { origins, hits }: Pick<Part, 'origins' | 'hits'>) =>
  (!origins || origins.some((origin) => origin.join() === probe.origin.join())) &&
  (!hits || (hits.includes(probe.hit) && hits.includes(probe.secondHit)));

function positions<Item>(wanted: Item[], present: Item[], what: string): number[] {
  const places = new Map(present.map((item, place) => [item, place]));
  return wanted.map((item) => {
    const place = places.get(item);
    if (place === undefined) throw new Failure(`the measurement has no ${what} ${item}; select one that it has`);
    return place;
  });
}

function selectRows(data: Measurement, { trajectories, replicas }: Part): number[] {
  if (!trajectories) return [...data.trajectories.keys()];
  if (data.standIns) throw new Failure(needsSamples('a selection of trajectories'));
  if (replicas) return positions(configurationKeys({ trajectories, replicas }), configurationKeys(data), 'trajectory');
  const kept = new Set(positions(trajectories, data.trajectories, 'trajectory').map((row) => data.trajectories[row]));
  return [...data.trajectories.keys()].filter((row) => kept.has(data.trajectories[row]));
}

export function selectPart(given: Measurement, wanted: Part): Measurement {
  const { chain } = wanted;
  const data =
    chain === undefined || given.replicas ? given : { ...given, replicas: given.trajectories.map(() => chain) };
  const rows = selectRows(data, wanted);
  const channels = positions(wanted.channels, data.channels, 'channel');
  const probes = [...data.probes.keys()].filter((probe) => isSelected(data.probes[probe], wanted));
  if (probes.length === 0) throw new Failure('the origins and hits together select nothing');

  const width = 2 * data.T;
  const starts = rows.flatMap((row) =>
    probes.flatMap((probe) =>
      channels.map((channel) => ((row * data.probes.length + probe) * data.channels.length + channel) * width),
    ),
  );
  const values = new Float64Array(starts.length * width);
  starts.forEach((start, k) => values.set(data.values.subarray(start, start + width), k * width));
  return {
    ...configurationsAt(data, rows),
    ...(data.standIns && { standIns: data.standIns }),
    probes: probes.map((k) => data.probes[k]),
    channels: wanted.channels,
    T: data.T,
    values,
  };
}
