import type { GaugeField } from '../support/data/gauge-field.js';
import { neighbourTable, sliceVolume } from '../support/lattice/geometry.js';
import { MATRIX } from '../support/lattice/su3.js';
import { square } from '../support/powers.js';

/** Σ_x tr(Δ Δ†) / (3 V₃) on each time slice, where Δ is the divergence of the gluon field A in the first `directions`. */
function thetaBySlice({ lattice, links }: GaugeField, directions: 3 | 4): number[] {
  const sites = sliceVolume(lattice);
  const next = neighbourTable(lattice);
  const d = new Float64Array(MATRIX);
  return Array.from({ length: lattice[3] }, (_, t) => {
    let sum = 0;
    for (let site = t * sites; site < (t + 1) * sites; site++) {
      d.fill(0);
      for (let mu = 0; mu < directions; mu++) {
        const here = MATRIX * (4 * site + mu);
        const behind = MATRIX * (4 * next[8 * site + 4 + mu] + mu);
        for (let k = 0; k < MATRIX; k++) d[k] += links[here + k] - links[behind + k];
      }
      // Δ is the traceless anti-Hermitian part of d.
      const trace = (d[1] + d[9] + d[17]) / 3;
      sum += square(d[1] - trace) + square(d[9] - trace) + square(d[17] - trace);
      sum += (square(d[2] - d[6]) + square(d[3] + d[7])) / 2;
      sum += (square(d[4] - d[12]) + square(d[5] + d[13])) / 2;
      sum += (square(d[10] - d[14]) + square(d[11] + d[15])) / 2;
    }
    return sum / (3 * sites);
  });
}

/** θ of Coulomb gauge, on each time slice. */
export const coulombTheta = (field: GaugeField): number[] => thetaBySlice(field, 3);

/** θ of Landau gauge, over the whole lattice. */
export const landauTheta = (field: GaugeField): number =>
  thetaBySlice(field, 4).reduce((a, b) => a + b) / field.lattice[3];
