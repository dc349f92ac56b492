import { z } from 'zod';
import type { Artifact, Dataset } from '../../../schemas/artifact.js';
import type { Coordinate } from '../../../schemas/lattice.js';
import type { ArtifactType } from '../stage.js';
import type { Configurations } from './configurations.js';
import { integersOf, namedAxes, numbersOf } from './datasets.js';

/** Where a source sits, and which noise it has. Artifacts and recipes list these under the name `probes`. */
export interface PositionAndHit {
  /** A point's origin, or (0, 0, 0, τ) for a wall; for two walls, the earlier one. */
  origin: Coordinate;
  /** Hits count from 0. */
  hit: number;
  /** The hit of B_K's second kaon; elsewhere the same as `hit`. */
  secondHit: number;
}

const rising = (numbers: number[]) => [...new Set(numbers)].sort((a, b) => a - b);

export const hitsOf = (probes: PositionAndHit[]) => rising(probes.flatMap(({ hit, secondHit }) => [hit, secondHit]));
export const timesOf = (probes: PositionAndHit[]) => rising(probes.map(({ origin }) => origin[3]));

/** How all-mode averaging made a measurement. Its values have the corrections in them already. */
export interface Averaging {
  /** By trajectory and probe: 1 where it was solved exactly. */
  exact: Int32Array;
  /** The mean of exact − approximate over those: pairs (re, im), indexed by trajectory, channel and t. */
  corrections: Float64Array;
}

/** Every correlator of one measurement, neither averaged, folded nor binned. Imported data have one probe. */
export interface Measurement extends Configurations {
  /** The rows are no samples. They stand in for a table of means and errors: they have those, and no correlations. */
  standIns?: true;
  probes: PositionAndHit[];
  channels: string[];
  /** The imported channels that are baryons. */
  baryons?: string[];
  /** The number of time slices. */
  T: number;
  /** Where t counts steps along the gradient flow instead: the flow time from each to the next. */
  interval?: number;
  /** The same for an imported flow, which may start late or take uneven steps: the flow time of each t. */
  flowTimes?: number[];
  /** Pairs (re, im), indexed by trajectory, probe, channel and t. NaN marks a slice that imported data lack. */
  values: Float64Array;
  averaging?: Averaging;
}

/** The datasets that say which configuration each row is. `replica` has places among the names in the attribute `replicas`. */
export function configurationDatasets({ trajectories, replicas, weights }: Configurations): Record<string, Dataset> {
  const axes = namedAxes({ trajectory: trajectories.length });
  const names = [...new Set(replicas)];
  return {
    trajectories: { type: 'int32', ...axes, data: Int32Array.from(trajectories) },
    ...(replicas && {
      replica: { type: 'int32', ...axes, data: Int32Array.from(replicas, (name) => names.indexOf(name)) },
    }),
    ...(weights && { weights: { type: 'float64', ...axes, data: Float64Array.from(weights) } }),
  };
}

export function configurationsIn(artifact: Artifact): Configurations {
  const names = z.array(z.string()).optional().parse(artifact.attributes.replicas);
  return {
    trajectories: [...integersOf(artifact, 'trajectories')],
    ...(names && { replicas: Array.from(integersOf(artifact, 'replica'), (place) => names[place]) }),
    ...(artifact.datasets.weights && { weights: [...numbersOf(artifact, 'weights')] }),
  };
}

export const measurement: ArtifactType<Measurement> = {
  kind: 'measurement',
  encode: ({
    trajectories,
    replicas,
    weights,
    standIns,
    probes,
    channels,
    baryons,
    T,
    interval,
    flowTimes,
    values,
    averaging,
  }) => ({
    attributes: {
      channels,
      description: 'correlators by trajectory and probe; a probe is x, y, z, t, hit, second hit',
      ...(replicas && { replicas: [...new Set(replicas)] }),
      ...(standIns && { standIns: 1 }),
      ...(baryons && { baryons }),
      ...(interval && { interval }),
    },
    datasets: {
      ...configurationDatasets({ trajectories, replicas, weights }),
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
      ...(flowTimes && { flowTimes: { type: 'float64', ...namedAxes({ t: T }), data: Float64Array.from(flowTimes) } }),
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
      ...configurationsIn(artifact),
      ...(artifact.attributes.standIns !== undefined && { standIns: true as const }),
      probes: Array.from({ length: table.length / 6 }, (_, row) => {
        const [x, y, z, t, hit, secondHit] = table.subarray(6 * row, 6 * row + 6);
        return { origin: [x, y, z, t], hit, secondHit };
      }),
      channels: z.array(z.string()).parse(artifact.attributes.channels),
      ...(artifact.attributes.baryons !== undefined && {
        baryons: z.array(z.string()).parse(artifact.attributes.baryons),
      }),
      T: artifact.datasets.correlators.shape[3],
      ...(typeof artifact.attributes.interval === 'number' && { interval: artifact.attributes.interval }),
      ...(artifact.datasets.flowTimes && { flowTimes: [...numbersOf(artifact, 'flowTimes')] }),
      values,
      ...(artifact.datasets.corrections && {
        averaging: { exact: integersOf(artifact, 'exact'), corrections: numbersOf(artifact, 'corrections') },
      }),
    };
  },
};
