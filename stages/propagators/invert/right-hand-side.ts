/** The 5D source of a 4D one, η: (1 − c D_W) P₊ η at s = 0, and (1 − c D_W) P₋ η at s = Ls − 1. */
import type { FermionAction } from '../../../schemas/physics.js';
import { SPINOR } from '../../support/data/propagator.js';
import { GAMMA_MU, POWERS_OF_I } from '../../support/lattice/gamma.js';
import { MATRIX } from '../../support/lattice/su3.js';
import type { QuarkLinks } from './quark-links.js';

/** Spinors on consecutive sites from `firstSite` on. The field is zero elsewhere. */
export interface Spinors {
  firstSite: number;
  values: Float64Array;
}

/** Each site where the source is not zero has a pair of spinors: the one at s = 0, and the one at s = Ls − 1. */
export interface RightHandSide {
  /** Pair 0 stays zero, for all the sites that have no source. */
  pairs: Float64Array;
  /** For each site, the index of its pair. */
  pairAt: Int32Array;
  /** The site of each pair. */
  siteOf: Int32Array;
}

export const PAIR = 2 * SPINOR;

/** The offset of spin α in a pair, on the wall that belongs to the chirality of spin β. */
const startOf = (alpha: number, beta: number) => (beta < 2 ? 0 : SPINOR) + 6 * alpha;

function isZero(spinors: Float64Array, at: number): boolean {
  for (let n = at; n < at + SPINOR; n++) if (spinors[n] !== 0) return false;
  return true;
}

export function rightHandSide(links: QuarkLinks, { m5, c }: FermionAction, source: Spinors): RightHandSide {
  const { firstSite, values } = source;
  const pairAt = new Int32Array(links.neighbours.length / 8);
  const mostSites = ((c === 0 ? 1 : 9) * values.length) / SPINOR; // A Möbius source also reaches eight neighbours.
  const pairs = new Float64Array(PAIR * (1 + Math.min(pairAt.length, mostSites)));
  const siteOf = new Int32Array(pairs.length / PAIR);
  let count = 0;
  /** Where the pair of a site begins in `pairs`. */
  function pairOf(site: number): number {
    if (!pairAt[site]) {
      pairAt[site] = ++count;
      siteOf[count] = site;
    }
    return PAIR * pairAt[site];
  }
  const diagonal = 1 - c * (4 - m5);
  const link = new Float64Array(MATRIX);

  /** Adds (c/2) (1 ∓ γ_μ) U η to the site whose leg reaches η. */
  function addHop(eta: Float64Array, site: number, leg: number): void {
    const start = pairOf(site);
    const gamma = GAMMA_MU[leg % 4];
    links.write(link, 0, site, leg);
    for (let beta = 0; beta < 4; beta++) {
      const alpha = gamma.column[beta];
      const [x, y] = POWERS_OF_I[(gamma.power[alpha] + (leg < 4 ? 2 : 0)) % 4];
      for (let a = 0; a < 6; a += 2) {
        let re = 0;
        let im = 0;
        for (let b = 0; b < 6; b += 2) {
          re += (c / 2) * (link[3 * a + b] * eta[6 * beta + b] - link[3 * a + b + 1] * eta[6 * beta + b + 1]);
          im += (c / 2) * (link[3 * a + b] * eta[6 * beta + b + 1] + link[3 * a + b + 1] * eta[6 * beta + b]);
        }
        pairs[start + startOf(beta, beta) + a] += re;
        pairs[start + startOf(beta, beta) + a + 1] += im;
        pairs[start + startOf(alpha, beta) + a] += x * re - y * im;
        pairs[start + startOf(alpha, beta) + a + 1] += x * im + y * re;
      }
    }
  }

  for (let at = 0, site = firstSite; at < values.length; at += SPINOR, site++) {
    if (isZero(values, at)) continue;
    const start = pairOf(site);
    for (let n = 0; n < SPINOR; n++) pairs[start + (n < SPINOR / 2 ? n : SPINOR + n)] += diagonal * values[at + n];
    if (c === 0) continue;
    const eta = values.subarray(at, at + SPINOR);
    for (let leg = 0; leg < 8; leg++) addHop(eta, links.neighbours[8 * site + (leg ^ 4)], leg);
  }
  return { pairs: pairs.subarray(0, PAIR * (1 + count)), pairAt, siteOf: siteOf.subarray(0, 1 + count) };
}
