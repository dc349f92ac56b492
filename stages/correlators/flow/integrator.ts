/** The Wilson flow dV/dτ = Z V of one field on a vector back end, by the third-order steps of arXiv:1006.4518. */
import type { Lattice } from '../../../schemas/lattice.js';
import type { Device } from '../../support/kernels/device.js';
import { volume } from '../../support/lattice/geometry.js';
import { MATRIX } from '../../support/lattice/su3.js';
import { taylorCoefficients } from './exponential.js';
import { flowKernels, GENERATOR, OTHERS, PLANES } from './kernels.js';
import { Slabs } from './slabs.js';

const SITES_PER_BLOCK = 32;

/** The exponents are ε Z₀/4, ε (8 Z₁/9 − 17 Z₀/36) and ε (3 Z₂/4 − 8 Z₁/9 + 17 Z₀/36), each built on the last. */
const RUNGE_KUTTA = [
  { keep: 0, weight: 1 / 4 },
  { keep: -17 / 9, weight: 8 / 9 },
  { keep: -1, weight: 3 / 4 },
];

/** A bound on an exponent's eigenvalues, in units of ε. Each of six staples adds at most 4/3 to those of Z. */
const LARGEST_EXPONENT = 8 * (3 / 4 + 8 / 9 + 17 / 36);

/** The quantities that `observe` returns, in order. */
export const FLOW_CHANNELS = ['plaquette', 'clover', 'charge'];

/** `start` has the first two rows of each link, or all three. `step` is the step ε in flow time. */
export async function openFlow(device: Device, lattice: Lattice, start: Float64Array, step: number) {
  const { width } = device.engine;
  const kernels = await device.load(flowKernels(width));
  const slabs = new Slabs(lattice, width / 2);
  const { height, sliceSites, lanes } = slabs;
  const sites = volume(lattice);
  const blocks = Math.ceil(sliceSites / SITES_PER_BLOCK);

  const vectors = (count: number) => device.field(8 * lanes * count);
  let links = vectors(4 * MATRIX * slabs.sites);
  let flowed = vectors(4 * MATRIX * slabs.sites);
  const series = taylorCoefficients(LARGEST_EXPONENT * step);
  const shared = {
    height,
    sliceSites,
    coefficients: device.table(series, 'f64'),
    terms: series.length,
    generators: vectors(4 * GENERATOR * slabs.sites),
    sums: vectors(3 * blocks * height),
    next: device.table(slabs.neighbours()),
    haloSources: device.table(slabs.haloSources()),
    others: device.table(OTHERS),
    planes: device.table(PLANES),
  };
  const launch = (name: keyof typeof kernels, more = {}) =>
    kernels[name]({ ...shared, links, flowed, ...more }, sliceSites, SITES_PER_BLOCK);

  /** Adds up one of the three sums of `observe`, in an order that does not depend on the number of lanes. */
  function total(which: number): number {
    let sum = 0;
    for (let t = 0; t < lattice[3]; t++) {
      const { lane, slice } = slabs.find(t);
      for (let block = 0; block < blocks; block++)
        sum += shared.sums.f64[(3 * (block * height + slice) + which) * lanes + lane];
    }
    return sum;
  }

  slabs.fill(links, start, start.length / (4 * sites));
  launch('fillHalo');
  return {
    step() {
      for (const { keep, weight } of RUNGE_KUTTA) {
        launch('advance', { keep, weight: weight * step });
        [links, flowed] = [flowed, links];
        launch('fillHalo');
      }
    },
    /** The energy density by the plaquette and by the clover, and the topological charge. */
    observe(): number[] {
      launch('observe');
      // With F = (Q − Q†)/8: 36 (1 − P), −Σ tr F², and Σ tr[F_yz F_tx + F_zx F_ty + F_xy F_tz] / 4π².
      return [(2 * total(0)) / sites, total(1) / (64 * sites), 0 - total(2) / (256 * Math.PI * Math.PI)];
    },
    /** The first two rows of every link. A flow that resumes from them has the same bits as an unbroken one. */
    rows: () => slabs.rows(links),
  };
}
