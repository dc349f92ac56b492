/** The stencil that kernels read. Each site has eight legs: the place of a neighbour, and the link that leads there. */
import { mapValues } from '../../../schemas/collections.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import type { Device } from '../../support/kernels/device.js';
import { neighbourTable, sliceVolume, volume } from '../../support/lattice/geometry.js';
import { MATRIX_BYTES } from '../../support/lattice/pair-su3.js';
import { checkerboard, type Checkerboard } from './checkerboard.js';
import { HALF_LINK_BYTES, UNIT_LINK } from './kernels/half-storage.js';
import { LEGS, TIME_LEGS } from './kernels/hop.js';
import { linkKernels } from './kernels/links.js';
import { phasesOf, type QuarkBoundary } from './quark-links.js';
import { SITES_IN_BLOCK, TemporalGauge } from './temporal-gauge.js';

/** The bytes of each table for one site. `half` and `double` are the links in those precisions. */
const SITE_BYTES = {
  neighbours: 4 * LEGS,
  notUnit: 4 * TIME_LEGS.length,
  half: LEGS * HALF_LINK_BYTES,
  double: LEGS * MATRIX_BYTES,
};

export interface Stencil {
  board: Checkerboard;
  gauge: TemporalGauge;
  /** For each parity, the address in each table at which its sites begin. */
  byParity: Record<keyof typeof SITE_BYTES, number>[];
}

/** The tables have a slot for each even place, then for each odd place, and a spare one that prefetching reads. */
function tablesOf(device: Device, next: Int32Array, { sites, siteAt, placeOf }: Checkerboard) {
  const slots = new Int32Array(2 * sites);
  const neighbours = new Int32Array(LEGS * (2 * sites + 1));
  for (let slot = 0; slot < 2 * sites; slot++) {
    const site = slot < sites ? siteAt[0][slot] : siteAt[1][slot - sites];
    slots[site] = slot;
    for (let leg = 0; leg < LEGS; leg++) neighbours[LEGS * slot + leg] = placeOf[next[LEGS * site + leg] >> 1];
  }
  return mapValues({ next, slots, neighbours }, (table) => device.engine.share(table));
}

/** A caller that already has the lattice's `neighbourTable` may pass it as `table`. */
export async function buildStencil(
  device: Device,
  field: GaugeField,
  quark: QuarkBoundary,
  table = neighbourTable(field.lattice),
): Promise<Stencil> {
  const { lattice } = field;
  const sites = volume(lattice);
  const slice = sliceVolume(lattice);
  const board = checkerboard(lattice);
  const kernels = await device.load(linkKernels);
  const links = device.engine.share(field.links);
  const gauge = new TemporalGauge(device, kernels, lattice, links, board);
  const { next, slots, neighbours } = tablesOf(device, table, board);
  const allocate = (part: keyof typeof SITE_BYTES) => device.allocate(SITE_BYTES[part] * (sites + 1));
  const tables = { neighbours, notUnit: allocate('notUnit'), half: allocate('half'), double: allocate('double') };

  function writeLinks(first: number, count: number, isLastSlice: boolean): void {
    const phases = device.table(phasesOf(lattice, quark, isLastSlice), 'f64');
    kernels.legs({ ...tables, g: gauge.g, links, next, slots, phases, first }, count, SITES_IN_BLOCK);
  }
  writeLinks(0, sites - slice, false);
  writeLinks(sites - slice, slice, true);
  kernels.pack({ ...tables, unit: device.table(UNIT_LINK) }, sites, SITES_IN_BLOCK);
  const starts = (slot: number) =>
    mapValues(tables, ({ address }, part) => address + slot * SITE_BYTES[part as keyof typeof tables]);
  return { board, gauge, byParity: [0, board.sites].map(starts) as Stencil['byParity'] };
}
