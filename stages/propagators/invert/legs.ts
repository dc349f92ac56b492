/** The links as the kernels read them: for each site, the places of its eight neighbours and the eight matrices. */
import { mapValues } from '../../../schemas/collections.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import type { Device } from '../../support/kernels/device.js';
import { neighbourTable, sliceVolume, volume } from '../../support/lattice/geometry.js';
import { COMPLEX_BYTES, MATRIX_BYTES } from '../../support/lattice/pair-su3.js';
import { checkerboard, type Checkerboard } from './checkerboard.js';
import { HALF_LINK_BYTES, UNIT_LINK } from './kernels/half-storage.js';
import { LEGS, TIME_LEGS } from './kernels/hop.js';
import { linkKernels } from './kernels/links.js';
import { phasesOf, type QuarkBoundary } from './quark-links.js';
import { SITES_IN_BLOCK, TemporalGauge } from './temporal-gauge.js';

/** What each site has. */
const SITE_BYTES = {
  neighbours: 4 * LEGS,
  general: 4 * TIME_LEGS.length,
  half: LEGS * HALF_LINK_BYTES,
  double: LEGS * MATRIX_BYTES,
};

export interface Legs {
  board: Checkerboard;
  gauge: TemporalGauge;
  /** The addresses at which the sites of each parity begin. */
  byParity: Record<keyof typeof SITE_BYTES, number>[];
}

/** The even places have the first slots, and the odd ones the next. One more is for prefetching. */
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

/** `table` is the lattice's `neighbourTable`, for a caller that has one. */
export async function layOutLegs(
  device: Device,
  field: GaugeField,
  quark: QuarkBoundary,
  table = neighbourTable(field.lattice),
): Promise<Legs> {
  const { lattice } = field;
  const sites = volume(lattice);
  const slice = sliceVolume(lattice);
  const board = checkerboard(lattice);
  const kernels = await device.load(linkKernels);
  const links = device.engine.share(field.links);
  const gauge = new TemporalGauge(device, kernels, lattice, links, board);
  const { next, slots, neighbours } = tablesOf(device, table, board);
  const room = (part: keyof typeof SITE_BYTES) => device.allocate(SITE_BYTES[part] * (sites + 1));
  const laid = { neighbours, general: room('general'), half: room('half'), double: room('double') };

  for (const [first, end] of [
    [0, sites - slice],
    [sites - slice, sites],
  ]) {
    const phases = device.allocate(4 * COMPLEX_BYTES);
    phases.f64.set(phasesOf(lattice, quark, end === sites));
    kernels.legs({ ...laid, g: gauge.g, links, next, slots, phases, first }, end - first, SITES_IN_BLOCK);
  }
  kernels.pack({ ...laid, unit: device.table(UNIT_LINK) }, sites, SITES_IN_BLOCK);
  const starts = (slot: number) =>
    mapValues(laid, ({ address }, part) => address + slot * SITE_BYTES[part as keyof typeof laid]);
  return { board, gauge, byParity: [0, board.sites].map(starts) as Legs['byParity'] };
}
