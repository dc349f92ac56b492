/**
 * The solver works in the gauge where all time links are 1 but those from T − 1 to 0, which spares the hopping term a
 * quarter of its products. The transformation is unitary, so the residual is that of the given system.
 */
import type { GaugeField } from '../../support/data/gauge-field.js';
import { SPINOR } from '../../support/data/propagator.js';
import { transformField } from '../../support/lattice/gauge-transform.js';
import { sliceVolume, volume } from '../../support/lattice/geometry.js';
import { MATRIX, multiply, reunitarise, setIdentity } from '../../support/lattice/su3.js';
import type { Spinors } from './right-hand-side.js';

/** ψ(x) ← g(x) ψ(x), or g†(x) ψ(x) */
function rotate(g: Float64Array, { firstSite, values }: Spinors, adjoint: boolean): void {
  const [rowStep, columnStep, sign] = adjoint ? [2, 6, -1] : [6, 2, 1];
  const colours = new Float64Array(6);
  for (let at = 0; at < values.length; at += 6) {
    const matrix = MATRIX * (firstSite + Math.floor(at / SPINOR));
    for (let n = 0; n < 6; n++) colours[n] = values[at + n];
    for (let a = 0; a < 3; a++) {
      // Starting from zero turns −0 into 0, so that equal fields have equal digests.
      let re = 0;
      let im = 0;
      for (let b = 0; b < 3; b++) {
        const x = g[matrix + a * rowStep + b * columnStep];
        const y = sign * g[matrix + a * rowStep + b * columnStep + 1];
        re += x * colours[2 * b] - y * colours[2 * b + 1];
        im += x * colours[2 * b + 1] + y * colours[2 * b];
      }
      values[at + 2 * a] = re;
      values[at + 2 * a + 1] = im;
    }
  }
}

/** g(x, t) is the product of the time links from (x, 0) to (x, t). */
function timeLines({ lattice, links }: GaugeField): Float64Array {
  const [sites, slice] = [volume(lattice), sliceVolume(lattice)];
  const g = new Float64Array(MATRIX * sites);
  for (let site = 0; site < slice; site++) setIdentity(g, MATRIX * site);
  for (let site = slice; site < sites; site++) {
    multiply(g, MATRIX * site, g, MATRIX * (site - slice), links, MATRIX * (4 * (site - slice) + 3));
    reunitarise(g, MATRIX * site);
  }
  return g;
}

export class TemporalGauge {
  private readonly g: Float64Array;

  constructor(private readonly given: GaugeField) {
    this.g = timeLines(given);
  }

  field = () => transformField(this.given, this.g);

  into({ firstSite, values }: Spinors): Spinors {
    const rotated = { firstSite, values: values.slice() };
    rotate(this.g, rotated, false);
    return rotated;
  }

  /** Of a whole field, in place. */
  back(values: Float64Array): Float64Array {
    rotate(this.g, { firstSite: 0, values }, true);
    return values;
  }
}
