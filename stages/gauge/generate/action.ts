/** S = (β/3) Σ [c₀ Re tr(1 − plaquette) + c₁ Re tr(1 − rectangle)], with c₀ = 1 − 8 c₁, as seen by one link. */
import type { Lattice } from '../../../schemas/lattice.js';
import type { GaugeAction } from '../../../schemas/physics.js';
import { coordinateOf, volume } from '../../support/lattice/geometry.js';

const RECTANGLE_WEIGHT: Record<GaugeAction, number> = { wilson: 0, iwasaki: -0.331, dbw2: -1.4067 };

/** A step in a plane: along the link's own direction μ, or across it. */
export interface StapleStep {
  across: boolean;
  forward: boolean;
}

/** A path from x to x + μ̂ that closes a loop with U_μ(x). */
export interface Staple {
  steps: StapleStep[];
  weight: number;
}

/** Right and left are along μ; up and down are across. */
const STEPS: Record<string, StapleStep> = {
  R: { across: false, forward: true },
  L: { across: false, forward: false },
  U: { across: true, forward: true },
  D: { across: true, forward: false },
};

/** The staples of a link in one of its three planes. */
export function staplesOf(action: GaugeAction): Staple[] {
  const c1 = RECTANGLE_WEIGHT[action];
  const weighted = (weight: number, paths: string[]) =>
    weight === 0 ? [] : paths.map((path) => ({ steps: [...path].map((letter) => STEPS[letter]), weight }));
  return [
    ...weighted(1 - 8 * c1, ['URD', 'DRU']),
    ...weighted(c1, ['UURDD', 'URRDL', 'LURRD', 'DDRUU', 'DRRUL', 'LDRRU']),
  ];
}

/** The links of the staples that are parallel to U_μ(x), each as its steps from x along μ and across it. */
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
 * Splits the links along μ into colours, and returns the sites of each. Links of one colour share no loop, so they can be
 * updated in parallel. Plaquettes need only a checkerboard. Rectangles need (x + y + z + t + x_μ) mod 4, and more colours
 * at the seam where an extent that is not a multiple of 4 wraps round. `next` is the lattice's neighbour table.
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
    if (taken & (1 << colour)) colour = 0;
    while (taken & (1 << colour)) colour++;
    colourBits[site] = 1 << colour;
    (colours[colour] ??= []).push(site);
  }
  return colours.filter(Boolean);
}
