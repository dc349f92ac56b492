/**
 * How contraction kernels read quark fields: as they are stored, with one pair (re, im) in a vector. A kernel takes any
 * number of fields, through a table of their addresses. One item adds up one time slice, site by site, so neither the
 * threads nor the processor's vectors change the order of a sum.
 */
import type { Lattice } from '../../../schemas/lattice.js';
import { SPINOR } from '../data/propagator.js';
import type { Device } from '../kernels/device.js';
import type { Builder, Value } from '../kernels/language.js';
import type { Memory } from '../kernels/memory.js';
import { sliceVolume, volume } from '../lattice/geometry.js';
import type { StageTraits } from '../stage.js';

export const SPINOR_BYTES = 8 * SPINOR;

/** Tables have 32-bit entries, so an address is its quotient and its remainder by this. */
const ADDRESS_UNIT = 2 ** 24;

/** Where kernels need copies of the fields, this much is copied at a time, or else one slice of each. */
const COPIED_BYTES = 2 ** 26;

/** A contraction does little with each number that it reads, so a thread needs many sites to be worth its core. */
const SITES_PER_THREAD = 32_768;

/** What a stage declares if it contracts in this way. */
export const contractionTraits = {
  isQuick: true,
  mostThreads: (lattice: Lattice) => Math.min(lattice[3], volume(lattice) / SITES_PER_THREAD),
} satisfies StageTraits<unknown>;

/** The arguments that `fieldAt` reads. The kernel's slice 0 is the lattice's slice `firstSlice`. */
export type SliceArguments = { fields: Memory; sites: number; firstSlice: number };

/** In a kernel: the address of a time slice of the field with this index. */
export function fieldAt(k: Builder, index: Value, slice: Value): Value {
  const entry = k.element(k.argument('fields'), index, 8);
  const start = k.add(k.mul(k.load('int', entry), ADDRESS_UNIT), k.load('int', entry, 4));
  return k.element(start, k.mul(slice, k.argument('sites')), SPINOR_BYTES);
}

/** Calls `launch` until it has had every time slice of the fields. Each call has `count` consecutive slices. */
export function forSlices(
  device: Device,
  lattice: Lattice,
  fields: Float64Array[],
  launch: (values: SliceArguments, count: number) => void,
): void {
  const T = lattice[3];
  const sites = sliceVolume(lattice);
  const distinct = [...new Set(fields)];

  function tableOf(memories: Memory[]): Memory {
    const addresses = fields.map((field) => memories[distinct.indexOf(field)].address);
    return device.table(addresses.flatMap((address) => [Math.floor(address / ADDRESS_UNIT), address % ADDRESS_UNIT]));
  }

  if (device.engine.sharesInPlace) {
    const shared = distinct.map((field) => device.engine.share(field));
    return launch({ fields: tableOf(shared), sites, firstSlice: 0 }, T);
  }
  const sliceBytes = SPINOR_BYTES * sites;
  const step = Math.min(T, Math.ceil(COPIED_BYTES / (distinct.length * sliceBytes)));
  const copies = distinct.map(() => device.allocate(step * sliceBytes));
  const table = tableOf(copies);
  for (let firstSlice = 0; firstSlice < T; firstSlice += step) {
    const count = Math.min(step, T - firstSlice);
    const start = firstSlice * sites * SPINOR;
    copies.forEach((copy, n) =>
      copy.inChunks(count * sites * SPINOR, 8, ({ f64 }, from, to) =>
        f64.set(distinct[n].subarray(start + from, start + to)),
      ),
    );
    launch({ fields: table, sites, firstSlice }, count);
  }
}
