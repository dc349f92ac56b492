import { z } from 'zod';
import { coordinate, type Coordinate } from '../../schemas/lattice.js';
import { gaugeField, type GaugeField } from '../support/data/gauge-field.js';
import { coordinateOf, siteAt, volume } from '../support/lattice/geometry.js';
import { MATRIX } from '../support/lattice/su3.js';
import { defineStage } from '../support/stage.js';

const SITE = 4 * MATRIX;

function translate({ lattice, links }: GaugeField, by: Coordinate): GaugeField {
  const moved = new Float64Array(links.length);
  for (let site = 0; site < volume(lattice); site++) {
    const [x, y, z, t] = coordinateOf(lattice, site);
    const from = siteAt(lattice, [x + by[0], y + by[1], z + by[2], t + by[3]]);
    moved.set(links.subarray(SITE * from, SITE * (from + 1)), SITE * site);
  }
  return { lattice, links: moved };
}

/** Translates a field so that sources at the origin sample another part of it: U′(x) = U(x + by). */
export const shift = defineStage({
  name: 'shift',
  version: 1,
  params: z.object({ by: coordinate }),
  inputs: { field: gaugeField },
  output: gaugeField,
  run: ({ by }, { field }) => translate(field, by),
});
