/**
 * The layout of a set of vectors, in memory and on disk, at any SIMD width. The sites are divided into tiles, and each
 * tile has one piece for each vector. A piece has a 32-bit word for each site, component and s (the real part in the
 * low 16 bits, the imaginary in the high), followed by a single-precision scale for each s. So the inner products of a
 * field with all the vectors take one pass through memory, while the current tile of the field stays in cache.
 */
import type { Lattice } from '../../../schemas/lattice.js';
import { volume } from '../../support/lattice/geometry.js';
import { COMPONENTS } from '../invert/kernels/storage.js';

const MOST_SITES = 32;

/** The scales are padded to the widest SIMD vector, so that a load from the last column stays within the piece. */
const WIDEST = 16;

export interface TileLayout {
  tiles: number;
  /** The sites of a tile, times their 12 components. */
  columns: number;
  /** The size of one vector's piece of one tile. */
  pieceBytes: number;
}

export function layoutOf(lattice: Lattice, ls: number): TileLayout {
  const sites = volume(lattice) / 2;
  let tileSites = MOST_SITES;
  while (sites % tileSites) tileSites /= 2;
  const columns = COMPONENTS * tileSites;
  return { tiles: sites / tileSites, columns, pieceBytes: 4 * (columns * ls + WIDEST * Math.ceil(ls / WIDEST)) };
}
