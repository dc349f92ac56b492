import { z } from 'zod';
import { integersOf, namedAxes, numbersOf } from './datasets.js';
import type { ArtifactType } from '../stage.js';

/** Correlators averaged over probes and over consecutive configurations. */
export interface Binned {
  /** Every selected trajectory, in rising order. Those past the last whole bin are dropped. */
  trajectories: number[];
  /** Configurations in a bin. */
  size: number;
  channels: string[];
  T: number;
  /** Pairs (re, im), indexed by bin, channel and t. */
  values: Float64Array;
}

export const binCount = ({ trajectories, size }: Pick<Binned, 'trajectories' | 'size'>) =>
  Math.floor(trajectories.length / size);

export const binned: ArtifactType<Binned> = {
  kind: 'binned',
  encode: (data) => ({
    attributes: {
      channels: data.channels,
      size: data.size,
      description: 'means over probes and over each `size` consecutive trajectories; the remainder is dropped',
    },
    datasets: {
      trajectories: {
        type: 'int32',
        ...namedAxes({ trajectory: data.trajectories.length }),
        data: Int32Array.from(data.trajectories),
      },
      correlators: {
        type: 'complex128',
        ...namedAxes({ bin: binCount(data), channel: data.channels.length, t: data.T }),
        data: data.values,
      },
    },
  }),
  decode: (artifact) => ({
    trajectories: [...integersOf(artifact, 'trajectories')],
    size: z.number().parse(artifact.attributes.size),
    channels: z.array(z.string()).parse(artifact.attributes.channels),
    values: numbersOf(artifact, 'correlators'),
    T: artifact.datasets.correlators.shape[2],
  }),
};
