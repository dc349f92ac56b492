/** The solver's tables that depend on the extents of the lattice alone. They are shared, so nobody may change them. */
import type { Lattice } from '../../../schemas/lattice.js';
import { formatLattice, neighbourTable } from '../../support/lattice/geometry.js';
import { checkerboard, type Checkerboard } from './checkerboard.js';
import { LEGS } from './kernels/hop.js';

/** A stencil has a slot for each even place, then for each odd place, and a spare one that prefetching reads. */
export interface SiteOrder {
  board: Checkerboard;
  /** The lattice's `neighbourTable`. */
  next: Int32Array;
  /** The slot of each site. */
  slots: Int32Array;
  /** For each slot and leg, the place of the neighbour. */
  neighbours: Int32Array;
}

function findSiteOrder(lattice: Lattice): SiteOrder {
  const board = checkerboard(lattice);
  const { sites, siteAt, placeOf } = board;
  const next = neighbourTable(lattice);
  const slots = new Int32Array(2 * sites);
  const neighbours = new Int32Array(LEGS * (2 * sites + 1));
  for (let slot = 0; slot < 2 * sites; slot++) {
    const site = slot < sites ? siteAt[0][slot] : siteAt[1][slot - sites];
    slots[site] = slot;
    for (let leg = 0; leg < LEGS; leg++) neighbours[LEGS * slot + leg] = placeOf[next[LEGS * site + leg] >> 1];
  }
  return { board, next, slots, neighbours };
}

let latest: { extents: string; order: SiteOrder } | undefined;

/** Remembers the latest lattice, since a process seldom has more than one. */
export function siteOrderOf(lattice: Lattice): SiteOrder {
  const extents = formatLattice(lattice);
  if (latest?.extents !== extents) latest = { extents, order: findSiteOrder(lattice) };
  return latest.order;
}
