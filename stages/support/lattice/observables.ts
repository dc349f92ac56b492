/** The plaquette, link trace and Polyakov loop, by which a gauge field is checked and described. */
import type { GaugeField } from '../data/gauge-field.js';
import { neighbourTable, sliceVolume, volume } from './geometry.js';
import { MATRIX, multiply, setIdentity } from './su3.js';

const PLANES = { xy: [0, 1], xz: [0, 2], xt: [0, 3], yz: [1, 2], yt: [1, 3], zt: [2, 3] } as const;

/** The mean of Re tr[U_μ(x) U_ν(x + μ) U_μ†(x + ν) U_ν†(x)] / 3, in each plane and over all six. */
export function plaquette({ lattice, links }: GaugeField): { mean: number; byPlane: Record<string, number> } {
  const sites = volume(lattice);
  const next = neighbourTable(lattice);
  const paths = new Float64Array(2 * MATRIX);
  const planes = Object.values(PLANES);
  const sums = new Float64Array(planes.length);
  for (let site = 0; site < sites; site++) {
    for (let plane = 0; plane < planes.length; plane++) {
      const mu = planes[plane][0];
      const nu = planes[plane][1];
      multiply(paths, 0, links, MATRIX * (4 * site + mu), links, MATRIX * (4 * next[8 * site + mu] + nu));
      multiply(paths, MATRIX, links, MATRIX * (4 * site + nu), links, MATRIX * (4 * next[8 * site + nu] + mu));
      let trace = 0;
      for (let k = 0; k < MATRIX; k++) trace += paths[k] * paths[MATRIX + k];
      sums[plane] += trace;
    }
  }
  return {
    mean: sums.reduce((a, b) => a + b) / (18 * sites),
    byPlane: Object.fromEntries(Object.keys(PLANES).map((name, plane) => [name, sums[plane] / (3 * sites)])),
  };
}

/** The mean of Re tr U / 3. */
export function linkTrace({ links }: GaugeField): number {
  let sum = 0;
  for (let at = 0; at < links.length; at += MATRIX) sum += links[at] + links[at + 8] + links[at + 16];
  return sum / ((3 * links.length) / MATRIX);
}

/** The spatial mean of tr[U_t(t = 0) … U_t(t = T − 1)] / 3, as (re, im). */
export function polyakovLoop({ lattice, links }: GaugeField): [number, number] {
  const sites = sliceVolume(lattice);
  const line = new Float64Array(2 * MATRIX);
  let re = 0;
  let im = 0;
  for (let site = 0; site < sites; site++) {
    let at = 0;
    setIdentity(line, at);
    for (let t = 0; t < lattice[3]; t++, at = MATRIX - at) {
      multiply(line, MATRIX - at, line, at, links, MATRIX * (4 * (site + t * sites) + 3));
    }
    re += line[at] + line[at + 8] + line[at + 16];
    im += line[at + 1] + line[at + 9] + line[at + 17];
  }
  return [re / (3 * sites), im / (3 * sites)];
}
