/** Runs the baryon kernel on one time slice after another. */
import { SPINOR, type Propagator } from '../../support/data/propagator.js';
import type { Device } from '../../support/kernels/device.js';
import type { SpinMatrix } from '../../support/lattice/gamma.js';
import { sliceVolume } from '../../support/lattice/geometry.js';
import { baryonKernels, COLOUR_TABLE, diquarkTable, entryOf, PROPAGATOR, TERMS } from './kernel.js';

const GROUPS_IN_BLOCK = 8;

/** Lays one slice out for the kernel, with neighbouring sites in the lanes of a group. */
function pack(columns: Propagator[], t: number, lanes: number, into: Float64Array): void {
  const sites = sliceVolume(columns[0].lattice);
  for (const [column, { quark }] of columns.entries()) {
    const places = Int32Array.from({ length: SPINOR }, (_, n) => {
      const row = n >> 1;
      return lanes * (entryOf(Math.floor(row / 3), Math.floor(column / 3), row % 3, column % 3) + (n & 1));
    });
    for (let site = 0, from = t * sites * SPINOR; site < sites; site++) {
      const lane = site % lanes;
      const start = (site - lane) * PROPAGATOR + lane;
      for (let n = 0; n < SPINOR; n++) into[start + places[n]] = quark[from++];
    }
  }
}

/**
 * Gives, for a time slice and each K, Σ_y wave(y) times the direct and the exchange term of the lines G, H, G. The sum
 * is taken site by site, so that it does not depend on the width of a vector.
 */
export async function openTerms(
  device: Device,
  G: Propagator[],
  H: Propagator[],
  all: SpinMatrix[],
  wave: Float64Array,
) {
  const { contract } = await device.load(baryonKernels(device.engine.width));
  const sites = wave.length / 2;
  const lanes = device.engine.width / 2;
  const count = all.length;
  const groups = Math.ceil(sites / lanes);
  const table = all.flatMap(diquarkTable);
  const [entries, signs, colours] = [4 * table.length, 8 * table.length, 4 * COLOUR_TABLE.length].map((bytes) =>
    device.allocate(bytes),
  );
  entries.i32.set(table.map(({ entry }) => entry));
  signs.f64.set(table.map(({ sign }) => sign));
  colours.i32.set(COLOUR_TABLE);
  const slice = (numbers: number) => device.allocate(8 * numbers * lanes * groups);
  const outer = slice(PROPAGATOR);
  const terms = slice(TERMS * count);
  const middle = G[0].quark === H[0].quark ? outer : slice(PROPAGATOR);

  return (t: number): Float64Array => {
    pack(G, t, lanes, outer.f64);
    if (middle !== outer) pack(H, t, lanes, middle.f64);
    contract({ G: outer, H: middle, count, entries, signs, colours, terms }, groups, GROUPS_IN_BLOCK);
    const found = terms.f64;
    const sums = new Float64Array(TERMS * count);
    for (let site = 0; site < sites; site++) {
      const lane = site % lanes;
      for (let n = 0, at = (site - lane) * sums.length + lane; n < sums.length; n += 2, at += 2 * lanes) {
        sums[n] += found[at] * wave[2 * site] - found[at + lanes] * wave[2 * site + 1];
        sums[n + 1] += found[at] * wave[2 * site + 1] + found[at + lanes] * wave[2 * site];
      }
    }
    return sums;
  };
}
