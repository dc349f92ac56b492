import { z } from 'zod';
import { binCount, type Binning } from './configurations.js';
import { replicaDataset, replicasIn, type Measurement } from './measurement.js';
import { integersOf, namedAxes, numbersOf } from './datasets.js';
import type { ArtifactType } from '../stage.js';

/** Correlators averaged over probes and over consecutive configurations. It lists those that fill no bin, too. */
export interface Binned extends Binning, Pick<Measurement, 'standIns'> {
  channels: string[];
  T: number;
  /** Pairs (re, im), indexed by bin, channel and t. */
  values: Float64Array;
}

export const binned: ArtifactType<Binned> = {
  kind: 'binned',
  encode: (data) => ({
    attributes: {
      channels: data.channels,
      size: data.size,
      description: 'means over probes and over each `size` consecutive trajectories; the remainder is dropped',
      ...(data.replicas && { replicas: [...new Set(data.replicas)] }),
      ...(data.standIns && { standIns: 1 }),
    },
    datasets: {
      trajectories: {
        type: 'int32',
        ...namedAxes({ trajectory: data.trajectories.length }),
        data: Int32Array.from(data.trajectories),
      },
      ...(data.replicas && { replica: replicaDataset(data.replicas) }),
      correlators: {
        type: 'complex128',
        ...namedAxes({ bin: binCount(data), channel: data.channels.length, t: data.T }),
        data: data.values,
      },
    },
  }),
  decode: (artifact) => ({
    trajectories: [...integersOf(artifact, 'trajectories')],
    ...replicasIn(artifact),
    ...(artifact.attributes.standIns !== undefined && { standIns: true as const }),
    size: z.number().parse(artifact.attributes.size),
    channels: z.array(z.string()).parse(artifact.attributes.channels),
    values: numbersOf(artifact, 'correlators'),
    T: artifact.datasets.correlators.shape[2],
  }),
};
