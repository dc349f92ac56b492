import { coordinate, lattice, type Coordinate, type Lattice } from '../../../schemas/lattice.js';
import { z } from 'zod';
import { siteAt, sliceVolume } from '../lattice/geometry.js';
import type { ArtifactType } from '../stage.js';
import { namedAxes, numbersOf } from './datasets.js';
import { SPINOR } from './propagator.js';

/** `point`: one spinor, at the origin. `uniform`: one spinor, on every site of the slice. `slice`: one for each site. */
const support = z.enum(['point', 'uniform', 'slice']);

/** The columns of one source, each the right-hand side of one inversion. It lives on the time slice of `origin`. */
export interface SourceField {
  lattice: Lattice;
  origin: Coordinate;
  support: z.infer<typeof support>;
  columns: number;
  /** Indexed by column, then site (one, or all of the slice), then spinor. */
  spinors: Float64Array;
}

export const sourceField: ArtifactType<SourceField> = {
  kind: 'source',
  isField: true,
  encode: ({ lattice, origin, support, columns, spinors }) => ({
    attributes: {
      lattice,
      origin,
      support,
      description:
        'quark sources on the time slice of origin: at that point, uniform over the slice, or site by site (x fastest)',
    },
    datasets: {
      spinors: {
        type: 'complex128',
        ...namedAxes({ column: columns, site: spinors.length / (columns * SPINOR), spin: 4, colour: 3 }),
        data: spinors,
      },
    },
  }),
  decode: (artifact) => ({
    lattice: lattice.parse(artifact.attributes.lattice),
    origin: coordinate.parse(artifact.attributes.origin),
    support: support.parse(artifact.attributes.support),
    spinors: numbersOf(artifact, 'spinors'),
    columns: artifact.datasets.spinors.shape[0],
  }),
};

/** One column, written out over the source's whole time slice. */
export function sourceSlice({ lattice, origin, support, spinors }: SourceField, column: number): Float64Array {
  const sites = sliceVolume(lattice);
  if (support === 'slice') return spinors.subarray(column * sites * SPINOR, (column + 1) * sites * SPINOR);
  const slice = new Float64Array(sites * SPINOR);
  const spinor = spinors.subarray(column * SPINOR, (column + 1) * SPINOR);
  if (support === 'point') slice.set(spinor, (siteAt(lattice, origin) % sites) * SPINOR);
  else for (let site = 0; site < sites; site++) slice.set(spinor, site * SPINOR);
  return slice;
}

/** The unit matrix in spin and colour. */
export const unitColumns = () => ({
  columns: 12,
  spinors: Float64Array.from({ length: 12 * SPINOR }, (_, k) => (k % (SPINOR + 2) === 0 ? 1 : 0)),
});
