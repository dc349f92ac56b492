/** Sites are numbered x + X (y + Y (z + Z t)), so the sites of a time slice are consecutive. */
import type { Coordinate, Lattice } from '../../../schemas/lattice.js';

export const volume = ([X, Y, Z, T]: Lattice): number => X * Y * Z * T;

export const sliceVolume = ([X, Y, Z]: Lattice): number => X * Y * Z;

export const modulo = (value: number, period: number): number => ((value % period) + period) % period;

/** The number of the site at any coordinate, wrapped into the lattice. */
export function siteAt([X, Y, Z, T]: Lattice, [x, y, z, t]: Coordinate): number {
  return modulo(x, X) + X * (modulo(y, Y) + Y * (modulo(z, Z) + Z * modulo(t, T)));
}

export function coordinateOf([X, Y, Z]: Lattice, site: number): Coordinate {
  return [site % X, Math.floor(site / X) % Y, Math.floor(site / (X * Y)) % Z, Math.floor(site / (X * Y * Z))];
}

/** Entry 8 n + μ is the site n + μ̂, and entry 8 n + 4 + μ the site n − μ̂. */
export function neighbourTable(lattice: Lattice): Int32Array {
  const sites = volume(lattice);
  const table = new Int32Array(8 * sites);
  for (let mu = 0, stride = 1; mu < 4; stride *= lattice[mu++]) {
    const last = lattice[mu] - 1;
    for (let site = 0; site < sites; site++) {
      const position = Math.floor(site / stride) % lattice[mu];
      table[8 * site + mu] = site + (position === last ? -last : 1) * stride;
      table[8 * site + 4 + mu] = site + (position === 0 ? last : -1) * stride;
    }
  }
  return table;
}

export const formatLattice = (lattice: Lattice): string => lattice.join('x');
