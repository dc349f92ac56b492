/** The pieces that artifact types are laid out with. */
import type { Artifact } from '../../../schemas/artifact.js';
import { Failure } from '../../../schemas/errors.js';
import type { Lattice } from '../../../schemas/lattice.js';

/** The shape and axis names of a dataset, from its axes and their lengths, slowest first. */
export const namedAxes = (lengths: Record<string, number>) => ({
  shape: Object.values(lengths),
  axes: Object.keys(lengths),
});

/** The same for a field that holds `inner` at every site. */
export const latticeAxes = ([x, y, z, t]: Lattice, inner: Record<string, number>) =>
  namedAxes({ t, z, y, x, ...inner });

const missing = (artifact: Artifact, name: string) =>
  new Failure(`this ${artifact.kind} artifact has no dataset "${name}"`);

export function numbersOf(artifact: Artifact, name: string): Float64Array {
  const data = artifact.datasets[name]?.data;
  if (data instanceof Float64Array) return data;
  throw missing(artifact, name);
}

export function integersOf(artifact: Artifact, name: string): Int32Array {
  const data = artifact.datasets[name]?.data;
  if (data instanceof Int32Array) return data;
  throw missing(artifact, name);
}
