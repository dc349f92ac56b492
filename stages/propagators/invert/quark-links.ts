/** The links as a quark feels them: with its twist and its boundary condition in time. */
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

export function quarkLinks({ lattice, links }: GaugeField, { twist, boundary }: QuarkBoundary): QuarkLinks {
  const neighbours = neighbourTable(lattice);
  const angles = [0, 1, 2, 3].map((mu) => (2 * Math.PI * (twist[mu] ?? 0)) / lattice[mu]);
  const [cosines, sines] = [Float64Array.from(angles, Math.cos), Float64Array.from(angles, Math.sin)];
  const firstNegated = volume(lattice) - (boundary === 'antiperiodic' ? sliceVolume(lattice) : 0);
  return {
    neighbours,
    write(into, at, site, leg) {
      const mu = leg & 3;
      const forward = leg < 4;
      const start = forward ? site : neighbours[8 * site + leg];
      const cos = mu === 3 && start >= firstNegated ? -1 : cosines[mu];
      const sin = sines[mu];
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
