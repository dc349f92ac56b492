/**
 * Gaussian smearing of width w is N steps of
 *
 *     q → q + (w² / 4N) Σ_j [U_j(x) q(x + ĵ) + U_j†(x − ĵ) q(x − ĵ) − 2 q(x)]
 *
 * over the spatial links, with the quark's twist on them.
 */
import type { Smearing } from '../../../schemas/smearing.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import { SPINOR } from '../../support/data/propagator.js';
import type { Device } from '../../support/kernels/device.js';
import { threadsOnOneSlice } from '../../support/kernels/slice-threads.js';
import { neighbourTable, sliceVolume } from '../../support/lattice/geometry.js';
import { MATRIX } from '../../support/lattice/su3.js';
import { quarkLinks } from '../invert/quark-links.js';
import { COLOURS, smearingKernels } from './kernel.js';

const SITES_IN_BLOCK = 256;

export const smearingThreads = threadsOnOneSlice(SITES_IN_BLOCK);

/** Smears columns of spinors on the time slice `t`, and writes them to `into`. Each array covers that slice alone. */
export type SmearSlice = (t: number, columns: Float64Array[], into: Float64Array[]) => void;

/** A few colour vectors of one slice go through all the steps before the next begin, so that they stay in cache. */
export async function openSmearing(
  device: Device,
  field: GaugeField,
  twist: readonly number[],
  { width, iterations }: Smearing,
): Promise<SmearSlice> {
  const { step } = await device.load(smearingKernels(device.engine.width));
  const [X, Y, Z] = field.lattice;
  const sites = sliceVolume(field.lattice);
  const lanes = device.engine.width / 2;
  const twisted = quarkLinks(field, { twist, boundary: 'periodic' });
  const neighbours = device.table(neighbourTable([X, Y, Z, 1]));
  const links = device.allocate(3 * MATRIX * 8 * sites);
  const buffers = [0, 1].map(() => device.allocate(COLOURS * lanes * 8 * sites));
  const hop = (width * width) / (4 * iterations);
  const shared = { neighbours, links, hop, keep: 1 - 6 * hop };

  return (t, columns, into) => {
    const matrices = links.f64;
    const start = buffers[0].f64;
    const end = buffers[iterations % 2].f64;
    for (let site = 0; site < sites; site++)
      for (let j = 0; j < 3; j++) twisted.write(matrices, MATRIX * (3 * site + j), t * sites + site, j);
    // Colour vector n is spin n mod 4 of a column.
    for (let first = 0; first < 4 * columns.length; first += lanes) {
      const used = Math.min(lanes, 4 * columns.length - first);
      if (used < lanes) start.fill(0);
      for (let lane = 0, n = first; lane < used; lane++, n++)
        copy(sites, columns[n >> 2], [COLOURS * (n & 3), SPINOR, 1], start, [lane, COLOURS * lanes, lanes]);
      for (let n = 0; n < iterations; n++)
        step({ ...shared, q: buffers[n % 2], next: buffers[(n + 1) % 2] }, sites, SITES_IN_BLOCK);
      for (let lane = 0, n = first; lane < used; lane++, n++)
        copy(sites, end, [lane, COLOURS * lanes, lanes], into[n >> 2], [COLOURS * (n & 3), SPINOR, 1]);
    }
  };
}

/** Where the colour vectors of a slice begin in an array, and the strides between sites and between their numbers. */
type Strides = [start: number, site: number, number: number];

function copy(sites: number, from: Float64Array, [a, da, na]: Strides, to: Float64Array, [b, db, nb]: Strides): void {
  for (let site = 0; site < sites; site++, a += da, b += db)
    for (let n = 0; n < COLOURS; n++) to[b + n * nb] = from[a + n * na];
}
