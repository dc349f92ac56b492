/** The links as the kernels read them: for each site, the places of its eight neighbours and the eight matrices. */
import type { Lattice } from '../../../schemas/lattice.js';
import type { Device } from '../../support/kernels/device.js';
import type { Memory } from '../../support/kernels/memory.js';
import { MATRIX } from '../../support/lattice/su3.js';
import { checkerboard, type Checkerboard } from './checkerboard.js';
import { isUnitLink, packLink } from './kernels/half-storage.js';
import { LEGS, TIME_LEGS } from './kernels/hop.js';
import type { Precision } from './kernels/site-algebra.js';
import type { QuarkLinks } from './quark-links.js';

export interface Legs {
  board: Checkerboard;
  byParity: Record<'neighbours' | 'general' | Precision, Memory>[];
}

const SITE_NUMBERS = LEGS * MATRIX;

function layOutParity(device: Device, { sites, placeOf }: Checkerboard, siteOf: Int32Array, links: QuarkLinks) {
  // One spare site is for prefetching.
  const [neighbours, general, half, double] = [4 * LEGS, 4 * TIME_LEGS.length, 4 * SITE_NUMBERS, 8 * SITE_NUMBERS].map(
    (bytes) => device.allocate(bytes * (sites + 1)),
  );
  double.inRuns(sites, 8 * SITE_NUMBERS, ({ f64 }, first, end) => {
    const places = neighbours.run(first, end, 4 * LEGS).i32;
    const flags = general.run(first, end, 4 * TIME_LEGS.length).i32;
    const packed = half.run(first, end, 4 * SITE_NUMBERS).i32;
    const fill = (n: number, site: number) => {
      for (let leg = 0, at = LEGS * n; leg < LEGS; leg++, at++) {
        places[at] = placeOf[links.neighbours[LEGS * site + leg] >> 1];
        links.write(f64, MATRIX * at, site, leg);
        packLink(packed, f64, MATRIX * at);
      }
      for (let which = 0; which < TIME_LEGS.length; which++)
        flags[TIME_LEGS.length * n + which] = isUnitLink(packed, MATRIX * (LEGS * n + TIME_LEGS[which])) ? 0 : 1;
    };
    for (let place = first; place < end; place++) fill(place - first, siteOf[place]);
  });
  return { neighbours, general, half, double };
}

export function layOutLegs(device: Device, lattice: Lattice, links: QuarkLinks): Legs {
  const board = checkerboard(lattice);
  return { board, byParity: board.siteAt.map((siteOf) => layOutParity(device, board, siteOf, links)) };
}
