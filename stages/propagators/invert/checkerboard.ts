/** The order in which the solver keeps the sites of each parity. A site's index in that order is its "place". */
import type { Lattice } from '../../../schemas/lattice.js';
import { volume } from '../../support/lattice/geometry.js';

export type Parity = 0 | 1;
export const EVEN = 0;
export const ODD = 1;

/** Sites are ordered in slabs of z, with about this many in each time slice, so that three slices fit in cache. */
const SLAB_SITES = 2400;

export interface Checkerboard {
  /** The number of sites of each parity. */
  sites: number;
  /** For each parity, the lattice site at each place. */
  siteAt: [Int32Array, Int32Array];
  /** Entry ⌊n / 2⌋ is the place of lattice site n. */
  placeOf: Int32Array;
}

export function checkerboard(lattice: Lattice): Checkerboard {
  const [X, Y, Z, T] = lattice;
  const sites = volume(lattice) / 2;
  const siteAt: Checkerboard['siteAt'] = [new Int32Array(sites), new Int32Array(sites)];
  const placeOf = new Int32Array(sites);
  const thickness = Math.max(2, Math.floor((2 * SLAB_SITES) / (X * Y)));
  let place = 0;
  for (let bottom = 0; bottom < Z; bottom += thickness)
    for (let t = 0; t < T; t++)
      for (let z = bottom; z < Math.min(Z, bottom + thickness); z++)
        for (let y = 0; y < Y; y++)
          for (let x = 0; x < X; x += 2) {
            const site = x + X * (y + Y * (z + Z * t));
            const parity = (y + z + t) % 2;
            siteAt[parity][place] = site;
            siteAt[1 - parity][place] = site + 1;
            placeOf[site / 2] = place++;
          }
  return { sites, siteAt, placeOf };
}
