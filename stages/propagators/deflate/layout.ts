/**
 * How a set of vectors lies in memory and on disk, whatever the vector width: by tile of sites, then by vector. Within
 * that comes a word for each site, component and s, with the real part in its low 16 bits and the imaginary in its high,
 * and then a single-precision scale for each s. A product with all the vectors is thus one pass through memory, beside a
 * tile of the other factor that stays in cache.
 */
import type { Lattice } from '../../../schemas/lattice.js';
import { volume } from '../../support/lattice/geometry.js';
import { COMPONENTS } from '../invert/kernels/storage.js';

const MOST_SITES = 32;

/** The scales are padded to the widest vector, so that a vector that starts in the last column ends among them. */
const WIDEST = 16;

export interface Layout {
  tiles: number;
  /** Sites times components, in a tile. */
  columns: number;
  /** Of one vector in one tile. */
  pieceBytes: number;
}

export function layoutOf(lattice: Lattice, ls: number): Layout {
  const sites = volume(lattice) / 2;
  let tileSites = MOST_SITES;
  while (sites % tileSites) tileSites /= 2;
  const columns = COMPONENTS * tileSites;
  return { tiles: sites / tileSites, columns, pieceBytes: 4 * (columns * ls + WIDEST * Math.ceil(ls / WIDEST)) };
}
