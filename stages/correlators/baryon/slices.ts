/** Runs the baryon kernel on one time slice after another. */
import { SPINOR, type Propagator } from '../../support/data/propagator.js';
import type { Device } from '../../support/kernels/device.js';
import type { SpinMatrix } from '../../support/lattice/gamma.js';
import { sliceVolume } from '../../support/lattice/geometry.js';
import { baryonKernels, COLOUR_TABLE, diquarkTable, entryOf, PROPAGATOR, TERMS } from './kernel.js';

const GROUPS_IN_BLOCK = 8;

/** Copies one time slice into the kernel's layout, where a group is as many consecutive sites as there are lanes. */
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
 * Returns a function of the time slice. For each K, it gives Σ_y wave(y) times the direct and the exchange term of the
 * lines G, H, G. The sum is taken site by site, so that it does not depend on the width of a vector.
 */
export async function openTerms(
  device: Device,
  G: Propagator[],
  H: Propagator[],
  matrices: SpinMatrix[],
  wave: Float64Array,
) {
  const { contract } = await device.load(baryonKernels(device.engine.width));
  const sites = wave.length / 2;
  const lanes = device.engine.width / 2;
  const count = matrices.length;
  const groups = Math.ceil(sites / lanes);
  const table = matrices.flatMap(diquarkTable);
  const entries = device.table(table.map(({ entry }) => entry));
  const signValues = table.map(({ sign }) => sign);
  const signs = device.table(signValues, 'f64');
  const colours = device.table(COLOUR_TABLE);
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
