import { lattice, type Lattice } from '../../../schemas/lattice.js';
import type { ArtifactType } from '../stage.js';
import { latticeAxes, numbersOf } from './datasets.js';

/** The numbers in a spinor: spin α and colour a are the pair (re, im) at 2 (3 α + a). */
export const SPINOR = 24;

/** The solution of one inversion: one column of a quark propagator, a spinor at every site. */
export interface Propagator {
  lattice: Lattice;
  /** q = P₋ ψ_0 + P₊ ψ_{Ls−1} */
  quark: Float64Array;
  /** P₊ ψ_{Ls/2−1} + P₋ ψ_{Ls/2} */
  midpoint: Float64Array;
}

export const propagator: ArtifactType<Propagator> = {
  kind: 'propagator',
  encode: ({ lattice, quark, midpoint }) => {
    const layout = { type: 'complex128', ...latticeAxes(lattice, { spin: 4, colour: 3 }) } as const;
    return {
      attributes: {
        lattice,
        description: 'one domain-wall inversion: the 4D and mid-point fields, in the chiral basis of Grid',
      },
      datasets: { quark: { ...layout, data: quark }, midpoint: { ...layout, data: midpoint } },
    };
  },
  decode: (artifact) => ({
    lattice: lattice.parse(artifact.attributes.lattice),
    quark: numbersOf(artifact, 'quark'),
    midpoint: numbersOf(artifact, 'midpoint'),
  }),
};
