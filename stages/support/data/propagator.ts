import type { Artifact, Dataset } from '../../../schemas/artifact.js';
import { lattice, type Lattice } from '../../../schemas/lattice.js';
import type { Storage } from '../../../schemas/physics.js';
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
  /** How it is kept in an artifact; by default in double precision. */
  storage?: Storage;
}

/** Remembers conversions to 64 bits, since one propagator may be several inputs of a stage. */
const widened = new WeakMap<Float32Array, Float64Array>();

function fieldOf(artifact: Artifact, name: string): Float64Array {
  const stored = artifact.datasets[name];
  if (stored?.type !== 'complex64') return numbersOf(artifact, name);
  const field = widened.get(stored.data) ?? new Float64Array(stored.data);
  widened.set(stored.data, field);
  return field;
}

export const propagator: ArtifactType<Propagator> = {
  kind: 'propagator',
  isField: true,
  encode: ({ lattice, quark, midpoint, storage }) => {
    const layout = latticeAxes(lattice, { spin: 4, colour: 3 });
    const kept = (data: Float64Array): Dataset =>
      storage === 'single'
        ? { type: 'complex64', ...layout, data: new Float32Array(data) }
        : { type: 'complex128', ...layout, data };
    return {
      attributes: {
        lattice,
        description: 'one domain-wall inversion: the 4D and mid-point fields, in the chiral basis of Grid',
      },
      datasets: { quark: kept(quark), midpoint: kept(midpoint) },
    };
  },
  decode: (artifact) => ({
    lattice: lattice.parse(artifact.attributes.lattice),
    quark: fieldOf(artifact, 'quark'),
    midpoint: fieldOf(artifact, 'midpoint'),
    ...(artifact.datasets.quark.type === 'complex64' && { storage: 'single' as const }),
  }),
};
