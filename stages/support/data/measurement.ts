import { z } from 'zod';
import type { Artifact, Dataset } from '../../../schemas/artifact.js';
import type { Coordinate } from '../../../schemas/lattice.js';
import type { ArtifactType } from '../stage.js';
import { integersOf, namedAxes, numbersOf } from './datasets.js';

/** One estimate on each configuration: where its source sits, and which noise it has. Results select among these. */
export interface Probe {
  /** A point's origin, or (0, 0, 0, τ) for a wall; for two walls, the earlier one. */
  origin: Coordinate;
  /** Hits count from 0. */
  hit: number;
  /** The hit of B_K's second kaon; elsewhere the same as `hit`. */
  secondHit: number;
}

const rising = (numbers: number[]) => [...new Set(numbers)].sort((a, b) => a - b);

export const hitsOf = (probes: Probe[]) => rising(probes.flatMap(({ hit, secondHit }) => [hit, secondHit]));
export const timesOf = (probes: Probe[]) => rising(probes.map(({ origin }) => origin[3]));

/** How all-mode averaging made a measurement. Its values have the corrections in them already. */
export interface Averaging {
  /** By trajectory and probe: 1 where it was solved exactly. */
  exact: Int32Array;
  /** The mean of exact − approximate over those: pairs (re, im), indexed by trajectory, channel and t. */
  corrections: Float64Array;
}

/** Every correlator of one measurement, neither averaged, folded nor binned. Imported data have one probe. */
export interface Measurement {
  /** In rising order; with `replicas`, chain after chain, and rising within each. */
  trajectories: number[];
  /** Where there are several Markov chains: for each of `trajectories`, the name of its chain. */
  replicas?: string[];
  /** The rows are no samples. They stand in for a table of means and errors: they have those, and no correlations. */
  standIns?: true;
  probes: Probe[];
  channels: string[];
  /** The number of time slices. */
  T: number;
  /** Where t counts steps along the gradient flow instead: the flow time from each to the next. */
  interval?: number;
  /** Pairs (re, im), indexed by trajectory, probe, channel and t. NaN marks a slice that imported data lack. */
  values: Float64Array;
  averaging?: Averaging;
}

/** Each row's place among the names of the chains, which are the attribute `replicas`. */
export function replicaDataset(replicas: string[]): Dataset {
  const names = [...new Set(replicas)];
  const data = Int32Array.from(replicas, (name) => names.indexOf(name));
  return { type: 'int32', ...namedAxes({ trajectory: replicas.length }), data };
}

export function replicasIn(artifact: Artifact): Pick<Measurement, 'replicas'> {
  const names = z.array(z.string()).optional().parse(artifact.attributes.replicas);
  return names ? { replicas: Array.from(integersOf(artifact, 'replica'), (place) => names[place]) } : {};
}

export const measurement: ArtifactType<Measurement> = {
  kind: 'measurement',
  encode: ({ trajectories, replicas, standIns, probes, channels, T, interval, values, averaging }) => ({
    attributes: {
      channels,
      description: 'correlators by trajectory and probe; a probe is x, y, z, t, hit, second hit',
      ...(replicas && { replicas: [...new Set(replicas)] }),
      ...(standIns && { standIns: 1 }),
      ...(interval && { interval }),
    },
    datasets: {
      trajectories: {
        type: 'int32',
        ...namedAxes({ trajectory: trajectories.length }),
        data: Int32Array.from(trajectories),
      },
      ...(replicas && { replica: replicaDataset(replicas) }),
      probes: {
        type: 'int32',
        ...namedAxes({ probe: probes.length, field: 6 }),
        data: Int32Array.from(probes.flatMap(({ origin, hit, secondHit }) => [...origin, hit, secondHit])),
      },
      correlators: {
        type: 'complex128',
        ...namedAxes({ trajectory: trajectories.length, probe: probes.length, channel: channels.length, t: T }),
        data: values,
      },
      ...(averaging && {
        exact: {
          type: 'int32',
          ...namedAxes({ trajectory: trajectories.length, probe: probes.length }),
          data: averaging.exact,
        },
        corrections: {
          type: 'complex128',
          ...namedAxes({ trajectory: trajectories.length, channel: channels.length, t: T }),
          data: averaging.corrections,
        },
      }),
    },
  }),
  decode: (artifact) => {
    const values = numbersOf(artifact, 'correlators');
    const table = integersOf(artifact, 'probes');
    return {
      trajectories: [...integersOf(artifact, 'trajectories')],
      ...replicasIn(artifact),
      ...(artifact.attributes.standIns !== undefined && { standIns: true as const }),
      probes: Array.from({ length: table.length / 6 }, (_, row) => {
        const [x, y, z, t, hit, secondHit] = table.subarray(6 * row, 6 * row + 6);
        return { origin: [x, y, z, t], hit, secondHit };
      }),
      channels: z.array(z.string()).parse(artifact.attributes.channels),
      T: artifact.datasets.correlators.shape[3],
      ...(typeof artifact.attributes.interval === 'number' && { interval: artifact.attributes.interval }),
      values,
      ...(artifact.datasets.corrections && {
        averaging: { exact: integersOf(artifact, 'exact'), corrections: numbersOf(artifact, 'corrections') },
      }),
    };
  },
};
