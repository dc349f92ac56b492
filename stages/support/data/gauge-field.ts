import { lattice, type Lattice } from '../../../schemas/lattice.js';
import { volume } from '../lattice/geometry.js';
import { MATRIX, setIdentity } from '../lattice/su3.js';
import type { ArtifactType } from '../stage.js';
import { latticeAxes, numbersOf } from './datasets.js';

/** U_μ(x), which joins x to x + μ̂, is the matrix at 18 (4 site + μ). */
export interface GaugeField {
  lattice: Lattice;
  links: Float64Array;
}

export const gaugeField: ArtifactType<GaugeField> = {
  kind: 'gauge',
  isField: true,
  encode: ({ lattice, links }) => ({
    attributes: {
      lattice,
      description: 'SU(3) links U_mu(x), from x to x + mu; lattice and mu are in the order x, y, z, t',
    },
    datasets: { links: { type: 'complex128', ...latticeAxes(lattice, { mu: 4, row: 3, column: 3 }), data: links } },
  }),
  decode: (artifact) => ({ lattice: lattice.parse(artifact.attributes.lattice), links: numbersOf(artifact, 'links') }),
};

export function unitField(lattice: Lattice): GaugeField {
  const links = new Float64Array(4 * MATRIX * volume(lattice));
  for (let at = 0; at < links.length; at += MATRIX) setIdentity(links, at);
  return { lattice, links };
}
