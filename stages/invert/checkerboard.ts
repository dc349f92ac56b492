/** The order in which the solver keeps the sites of each parity. */
import type { Lattice } from '../../schemas/lattice.js';
import { volume } from '../lattice/geometry.js';

export type Parity = 0 | 1;
export const [EVEN, ODD] = [0, 1] as const;

/** Sites go in tiles of (y, z), each through all of t, so that three time slices of a tile stay in cache. */
const TILE = [Number(process.env.TY ?? 8), Number(process.env.TZ ?? 8)];

export interface Checkerboard {
  /** The number of sites of each parity. */
  sites: number;
  /** For each parity, the lattice site at each place. */
  siteAt: [Int32Array, Int32Array];
  /** The place of lattice site n, among those of its parity, is entry ⌊n / 2⌋. */
  placeOf: Int32Array;
}

export function checkerboard(lattice: Lattice): Checkerboard {
  const [X, Y, Z, T] = lattice;
  const sites = volume(lattice) / 2;
  const siteAt: Checkerboard['siteAt'] = [new Int32Array(sites), new Int32Array(sites)];
  const placeOf = new Int32Array(sites);
  let place = 0;
  for (let z0 = 0; z0 < Z; z0 += TILE[1])
    for (let y0 = 0; y0 < Y; y0 += TILE[0])
      for (let t = 0; t < T; t++)
        for (let z = z0; z < Math.min(Z, z0 + TILE[1]); z++)
          for (let y = y0; y < Math.min(Y, y0 + TILE[0]); y++)
            for (let x = 0; x < X; x += 2) {
              const site = x + X * (y + Y * (z + Z * t));
              const parity = (y + z + t) % 2;
              siteAt[parity][place] = site;
              siteAt[1 - parity][place] = site + 1;
              placeOf[site / 2] = place++;
            }
  return { sites, siteAt, placeOf };
}
