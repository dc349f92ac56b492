import { z } from 'zod';
import type { ArtifactType } from '../stage.js';
import { namedAxes, numbersOf } from './datasets.js';

/** What one probe gives on one configuration. */
export interface Correlators {
  channels: string[];
  /** The number of time slices. */
  T: number;
  /** Pairs (re, im), indexed by channel and t. */
  values: Float64Array;
}

export const correlators: ArtifactType<Correlators> = {
  kind: 'correlators',
  encode: ({ channels, T, values }) => ({
    attributes: { channels, description: 'the correlators of one source on one configuration' },
    datasets: { correlators: { type: 'complex128', ...namedAxes({ channel: channels.length, t: T }), data: values } },
  }),
  decode: (artifact) => ({
    channels: z.array(z.string()).parse(artifact.attributes.channels),
    T: artifact.datasets.correlators.shape[1],
    values: numbersOf(artifact, 'correlators'),
  }),
};
