import { lattice, type Lattice } from '../../../schemas/lattice.js';
import { latticeAxes, namedAxes, numbersOf } from '../../support/data/datasets.js';
import type { ArtifactType } from '../../support/stage.js';
import { FLOW_CHANNELS } from './integrator.js';

/** One configuration at the end of its flow, and what was measured on the way. */
export interface Flowed {
  lattice: Lattice;
  /** The first two rows of every link. */
  rows: Float64Array;
  /** Indexed by measurement and channel. */
  observed: Float64Array;
}

export const flowed: ArtifactType<Flowed> = {
  kind: 'flowed',
  isField: true,
  encode: ({ lattice, rows, observed }) => ({
    attributes: {
      lattice,
      channels: FLOW_CHANNELS,
      description: 'the first two rows of the links at the end of a gradient flow, and what was measured on the way',
    },
    datasets: {
      links: { type: 'complex128', ...latticeAxes(lattice, { mu: 4, row: 2, column: 3 }), data: rows },
      observed: {
        type: 'float64',
        ...namedAxes({ time: observed.length / FLOW_CHANNELS.length, channel: FLOW_CHANNELS.length }),
        data: observed,
      },
    },
  }),
  decode: (artifact) => ({
    lattice: lattice.parse(artifact.attributes.lattice),
    rows: numbersOf(artifact, 'links'),
    observed: numbersOf(artifact, 'observed'),
  }),
};
