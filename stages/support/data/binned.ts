import { z } from 'zod';
import { type Binning } from './configurations.js';
import { configurationDatasets, configurationsIn, type Measurement } from './measurement.js';
import { namedAxes, numbersOf } from './datasets.js';
import type { ArtifactType } from '../stage.js';

/**
 * Correlators averaged over probes, with the size of the bins that a fit is to use. The configurations are kept apart,
 * and `Resampling` bins them, so that a result knows how it fluctuates on each.
 */
export interface Binned extends Binning, Pick<Measurement, 'standIns'> {
  channels: string[];
  T: number;
  /** Pairs (re, im), indexed by trajectory, channel and t. */
  values: Float64Array;
}

export const binned: ArtifactType<Binned> = {
  kind: 'binned',
  encode: (data) => ({
    attributes: {
      channels: data.channels,
      size: data.size,
      description: 'means over probes, to be analysed in bins of `size` consecutive trajectories',
      ...(data.replicas && { replicas: [...new Set(data.replicas)] }),
      ...(data.standIns && { standIns: 1 }),
    },
    datasets: {
      ...configurationDatasets(data),
      correlators: {
        type: 'complex128',
        ...namedAxes({ trajectory: data.trajectories.length, channel: data.channels.length, t: data.T }),
        data: data.values,
      },
    },
  }),
  decode: (artifact) => ({
    ...configurationsIn(artifact),
    ...(artifact.attributes.standIns !== undefined && { standIns: true as const }),
    size: z.number().parse(artifact.attributes.size),
    channels: z.array(z.string()).parse(artifact.attributes.channels),
    values: numbersOf(artifact, 'correlators'),
    T: artifact.datasets.correlators.shape[2],
  }),
};
