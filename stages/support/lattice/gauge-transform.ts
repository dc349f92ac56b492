import type { GaugeField } from '../data/gauge-field.js';
import { neighbourTable, volume } from './geometry.js';
import { MATRIX, multiply } from './su3.js';

/** U′_μ(x) = g(x) U_μ(x) g†(x + μ̂), in all four directions. */
export function transformField({ lattice, links }: GaugeField, g: Float64Array): GaugeField {
  const next = neighbourTable(lattice);
  const transformed = new Float64Array(links.length);
  const half = new Float64Array(MATRIX);
  for (let site = 0, sites = volume(lattice); site < sites; site++)
    for (let mu = 0; mu < 4; mu++) {
      const at = MATRIX * (4 * site + mu);
      multiply(half, 0, g, MATRIX * site, links, at);
      multiply(transformed, at, half, 0, g, MATRIX * next[8 * site + mu], false, true);
    }
  return { lattice, links: transformed };
}
