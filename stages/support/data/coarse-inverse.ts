import { z } from 'zod';
import type { ArtifactType } from '../stage.js';
import { namedAxes, numbersOf } from './datasets.js';

/** What a solve needs in order to use the low modes U of another mass m₀. See stages/propagators/deflate/coarse.ts. */
export interface CoarseInverse {
  /** m₀ */
  modesMass: number;
  /** The inverse of U† M(m₀)† L M(m) U: complex, by row. */
  inverse: Float64Array;
}

export const coarseInverse: ArtifactType<CoarseInverse> = {
  kind: 'coarse',
  encode({ modesMass, inverse }) {
    const count = Math.sqrt(inverse.length / 2);
    return {
      attributes: { modesMass, description: "the inverse of a quark's operator between the low modes of another mass" },
      datasets: { inverse: { type: 'complex128', ...namedAxes({ row: count, column: count }), data: inverse } },
    };
  },
  decode: (artifact) => ({
    modesMass: z.number().parse(artifact.attributes.modesMass),
    inverse: numbersOf(artifact, 'inverse'),
  }),
};
