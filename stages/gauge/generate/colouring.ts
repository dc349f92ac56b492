/** Splits the links of one direction into colours. Links of one colour share no loop, and are updated side by side. */
import type { Lattice } from '../../../schemas/lattice.js';
import { coordinateOf, volume } from '../../support/lattice/geometry.js';
import type { Staple } from './action.js';

/** Where the staples have links parallel to U_μ(x), as steps along and across from x. */
function parallelLinks(staples: Staple[]): number[][] {
  const places = new Map<string, number[]>();
  for (const { steps } of staples) {
    const at = [0, 0];
    for (const { across, forward } of steps) {
      const place = [forward ? at[0] : at[0] - 1, at[1]];
      if (!across) places.set(String(place), place);
      at[Number(across)] += forward ? 1 : -1;
    }
  }
  return [...places.values()];
}

/**
 * The sites of each colour. Plaquettes need a chequerboard. Rectangles need (x + y + z + t + x_μ) mod 4, and further
 * colours along the seam of an extent that is not a multiple of 4. `next` is the lattice's neighbour table.
 */
export function colourLinks(lattice: Lattice, next: Int32Array, staples: Staple[], mu: number): number[][] {
  const places = parallelLinks(staples);
  const rectangles = places.some(([along]) => along !== 0);
  const seams = rectangles && lattice.some((extent) => extent % 4 !== 0);
  const colourBits = new Int32Array(volume(lattice));
  const walk = (site: number, direction: number, steps: number) => {
    for (let n = Math.abs(steps); n > 0; n--) site = next[8 * site + direction + (steps < 0 ? 4 : 0)];
    return site;
  };
  const colours: number[][] = [];
  for (let site = 0; site < colourBits.length; site++) {
    let taken = 0;
    for (let nu = 0; seams && nu < 4; nu++)
      if (nu !== mu) for (const place of places) taken |= colourBits[walk(walk(site, mu, place[0]), nu, place[1])];
    const x = coordinateOf(lattice, site);
    const sum = x[0] + x[1] + x[2] + x[3];
    let colour = rectangles ? (sum + x[mu]) % 4 : sum % 2;
    if (taken & (1 << colour)) for (colour = 0; taken & (1 << colour);) colour++;
    colourBits[site] = 1 << colour;
    (colours[colour] ??= []).push(site);
  }
  return colours.filter(Boolean);
}
