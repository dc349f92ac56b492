/** The stencil that kernels read. Each site has eight legs: the place of a neighbour, and the link that leads there. */
import { mapValues } from '../../../schemas/collections.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import type { Device } from '../../support/kernels/device.js';
import type { Memory } from '../../support/kernels/memory.js';
import { sliceVolume, volume } from '../../support/lattice/geometry.js';
import { MATRIX_BYTES } from '../../support/lattice/pair-su3.js';
import type { Checkerboard } from './checkerboard.js';
import { HALF_LINK_BYTES, UNIT_LINK } from './kernels/half-storage.js';
import { LEGS, TIME_LEGS } from './kernels/hop.js';
import { linkKernels } from './kernels/links.js';
import { phasesOf, type QuarkBoundary } from './quark-links.js';
import { siteOrderOf } from './site-order.js';
import { findTemporalGauge, SITES_IN_BLOCK, TemporalGauge } from './temporal-gauge.js';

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

/** Copies a table of 32-bit entries that has a half for each parity, into memory near the threads that will read it. */
function copyByParity(device: Device, table: Int32Array): Memory {
  const copy = device.field(table.byteLength, 2);
  copy.inChunks(table.length, 4, ({ i32 }, first, end) => i32.set(table.subarray(first, end)));
  return copy;
}

/** Computes the links in the temporal gauge, in both precisions. */
async function buildTables(device: Device, field: GaugeField, quark: QuarkBoundary) {
  const { lattice } = field;
  const sites = volume(lattice);
  const slice = sliceVolume(lattice);
  const order = siteOrderOf(lattice);
  const kernels = await device.load(linkKernels);
  const [links, next, slots] = [field.links, order.next, order.slots].map((table) => device.engine.share(table));
  const g = findTemporalGauge(device, kernels.timeLines, lattice, links);
  const allocate = (part: keyof typeof SITE_BYTES) => device.field(SITE_BYTES[part] * (sites + 1), 2);
  const neighbours = copyByParity(device, order.neighbours);
  const tables = { neighbours, notUnit: allocate('notUnit'), half: allocate('half'), double: allocate('double') };

  function writeLinks(first: number, count: number, isLastSlice: boolean): void {
    const phases = device.table(phasesOf(lattice, quark, isLastSlice), 'f64');
    kernels.legs({ ...tables, g, links, next, slots, phases, first }, count, SITES_IN_BLOCK);
  }
  writeLinks(0, sites - slice, false);
  writeLinks(sites - slice, slice, true);
  kernels.pack({ ...tables, unit: device.table(UNIT_LINK) }, sites, SITES_IN_BLOCK);
  const starts = (slot: number) =>
    mapValues(tables, ({ address }, part) => address + slot * SITE_BYTES[part as keyof typeof tables]);
  return { g, byParity: [0, sites / 2].map(starts) as Stencil['byParity'] };
}

/** The tables depend on neither the mass nor the action. The machine keeps them for the next solve on these links. */
export async function openStencil(device: Device, field: GaugeField, quark: QuarkBoundary): Promise<Stencil> {
  const key = [field.links, ...field.lattice, quark.boundary, ...quark.twist];
  const { g, byParity } = await device.keep(key, () => buildTables(device, field, quark));
  const { board } = siteOrderOf(field.lattice);
  return { board, gauge: new TemporalGauge(device, await device.load(linkKernels), g, board), byParity };
}
