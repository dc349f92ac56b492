/** The gauge links times the phases of a quark's twist and of its boundary condition in time. */
import type { Lattice } from '../../../schemas/lattice.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import { neighbourTable, sliceVolume, volume } from '../../support/lattice/geometry.js';
import { MATRIX } from '../../support/lattice/su3.js';

export interface QuarkBoundary {
  /** U_j is multiplied by exp(2π i θ_j / L_j). */
  twist: readonly number[];
  boundary: 'antiperiodic' | 'periodic';
}

export interface QuarkLinks {
  /** Entry 8 n + leg is the site that the leg reaches: forward along μ for leg μ, backward for leg 4 + μ. */
  neighbours: Int32Array;
  /** Writes the matrix that brings a spinor along a leg to `site`: U_μ(x), or U_μ†(x − μ). */
  write(into: Float64Array, at: number, site: number, leg: number): void;
}

/** The complex factor of the links in each direction. `isLast` selects the last time slice, or all the others. */
export function phasesOf(lattice: Lattice, { twist, boundary }: QuarkBoundary, isLast: boolean): Float64Array {
  const angles = [0, 1, 2].map((mu) => (2 * Math.PI * (twist[mu] ?? 0)) / lattice[mu]);
  const inSpace = angles.flatMap((angle) => [Math.cos(angle), Math.sin(angle)]);
  return Float64Array.from([...inSpace, isLast && boundary === 'antiperiodic' ? -1 : 1, 0]);
}

/** A caller that already has the lattice's `neighbourTable` may pass it. */
export function quarkLinks(
  { lattice, links }: GaugeField,
  quark: QuarkBoundary,
  neighbours = neighbourTable(lattice),
): QuarkLinks {
  const [others, last] = [false, true].map((isLast) => phasesOf(lattice, quark, isLast));
  const lastSlice = volume(lattice) - sliceVolume(lattice);
  return {
    neighbours,
    write(into, at, site, leg) {
      const mu = leg & 3;
      const forward = leg < 4;
      const start = forward ? site : neighbours[8 * site + leg];
      const phases = start < lastSlice ? others : last;
      const cos = phases[2 * mu];
      const sin = phases[2 * mu + 1];
      const conjugate = forward ? 1 : -1;
      for (let a = 0; a < 3; a++)
        for (let b = 0; b < 3; b++, at += 2) {
          const from = MATRIX * (4 * start + mu) + (forward ? 6 * a + 2 * b : 6 * b + 2 * a);
          into[at] = cos * links[from] - sin * links[from + 1];
          into[at + 1] = conjugate * (cos * links[from + 1] + sin * links[from]);
        }
    },
  };
}
