import { z } from 'zod';
import { lattice, type Lattice } from '../../../schemas/lattice.js';
import type { ArtifactType } from '../stage.js';
import { integersOf, namedAxes, numbersOf } from './datasets.js';

/** Vectors U that span the lowest modes of the solver's operator, on the odd sites and in its temporal gauge. */
export interface LowModes {
  lattice: Lattice;
  ls: number;
  count: number;
  /** Roughly the highest eigenvalue among these modes, divided by the operator's highest eigenvalue. */
  reach: number;
  /** The vectors in several parts, each indexed by tile, vector and word. See stages/propagators/deflate/layout.ts. */
  parts: { tiles: number; words: Int32Array }[];
  /** U† M† L M U: complex, by row. Its diagonal has the eigenvalues. */
  projected: Float64Array;
}

const partName = (place: number) => `vectors${place}`;

export const lowModes: ArtifactType<LowModes> = {
  kind: 'modes',
  isField: true,
  isHeld: true,
  encode: ({ lattice, ls, count, reach, parts, projected }) => ({
    attributes: {
      lattice,
      ls,
      reach,
      description:
        "low modes of the even-odd normal operator, in 16 bits and in the solver's temporal gauge and order of sites",
    },
    datasets: {
      projected: { type: 'complex128', ...namedAxes({ row: count, column: count }), data: projected },
      ...Object.fromEntries(
        parts.map(({ tiles, words }, place) => [
          partName(place),
          {
            type: 'int32',
            ...namedAxes({ tile: tiles, vector: count, word: words.length / tiles / count }),
            data: words,
          },
        ]),
      ),
    },
  }),
  decode: (artifact) => ({
    lattice: lattice.parse(artifact.attributes.lattice),
    ls: z.int().parse(artifact.attributes.ls),
    reach: z.number().parse(artifact.attributes.reach),
    projected: numbersOf(artifact, 'projected'),
    count: artifact.datasets.projected.shape[0],
    parts: Array.from({ length: Object.keys(artifact.datasets).length - 1 }, (_, place) => ({
      words: integersOf(artifact, partName(place)),
      tiles: artifact.datasets[partName(place)].shape[0],
    })),
  }),
};
