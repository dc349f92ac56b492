/** Finds the transformation to Coulomb gauge. Each time slice runs in one lane until its own θ is small enough. */
import type { Lattice } from '../../../schemas/lattice.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import type { Device } from '../../support/kernels/device.js';
import { coordinateOf, neighbourTable, sliceVolume } from '../../support/lattice/geometry.js';
import { MATRIX } from '../../support/lattice/su3.js';
import { MARGIN, notConverged, type Goal } from '../fixing.js';
import { fixingKernels } from './kernels.js';

/** A time slice may take `maxIterations` sweeps, rounded up to a multiple of this. */
const SWEEPS_PER_CHECK = 20;
const SITES_PER_BLOCK = 32;

/** The longest waves relax fastest when 2 − ω falls like 1/L. The constants are tuned on quenched fields. */
function omegaFor([X, Y, Z]: Lattice): number {
  const L = Math.max(X, Y, Z);
  return 2 / (1 + (0.5 + 4 / L) / L);
}

export const coulombFailure = (t: number, theta: number, sweeps: number, tolerance: number) =>
  notConverged('Coulomb', theta, `on time slice ${t} after ${sweeps} sweeps`, tolerance);

/** As many time slices as a vector has lanes, relaxed side by side. */
async function openLanes(device: Device, field: GaugeField) {
  const { lattice } = field;
  const count = device.engine.width / 2;
  const kernels = await device.load(fixingKernels(device.engine.width));
  const volume = sliceVolume(lattice);
  const blocks = Math.ceil(volume / SITES_PER_BLOCK);
  const [links, g, sums] = [3 * MATRIX * volume, MATRIX * volume, blocks].map((n) => device.field(8 * count * n));
  const next = device.table(neighbourTable([lattice[0], lattice[1], lattice[2], 1]));
  const parities = [device.allocate(2 * volume), device.allocate(2 * volume)];
  for (let site = 0; site < volume; site++) {
    const [x, y, z] = coordinateOf(lattice, site);
    parities[(x + y + z) % 2].i32[site >> 1] = site;
  }
  const values = { links, g, next, sums, omega: omegaFor(lattice) };

  return {
    count,
    /** Puts time slice t into a lane, and starts it from g = 1. */
    fill(lane: number, t: number): void {
      links.inChunks(volume, 8 * count * 3 * MATRIX, ({ f64 }, first, end) => {
        for (let site = first, at = lane; site < end; site++) {
          const from = 4 * MATRIX * (t * volume + site);
          for (let n = 0; n < 3 * MATRIX; n++, at += count) f64[at] = field.links[from + n];
        }
      });
      g.inChunks(volume, 8 * count * MATRIX, ({ f64 }) => {
        for (let n = 0; n * count < f64.length; n++) f64[n * count + lane] = (n % MATRIX) % 8 ? 0 : 1;
      });
    },
    copyOut(lane: number, into: Float64Array): void {
      g.inChunks(MATRIX * volume, 8 * count, ({ f64 }, first, end) => {
        for (let n = first; n < end; n++) into[n] = f64[(n - first) * count + lane];
      });
    },
    relax(sweeps: number): void {
      for (let half = 0; half < 2 * sweeps; half++)
        kernels.relax({ ...values, sites: parities[half % 2] }, volume / 2, SITES_PER_BLOCK);
      kernels.project(values, volume, SITES_PER_BLOCK);
    },
    thetas(): Float64Array {
      kernels.divergence(values, volume, SITES_PER_BLOCK);
      const totals = new Float64Array(count);
      for (let n = 0; n < blocks * count; n++) totals[n % count] += sums.f64[n];
      return totals.map((total) => total / (3 * volume));
    },
  };
}

/** g(x) at every site, and the sweeps that each time slice took. Neither depends on the number of lanes. */
export async function findTransformation(
  device: Device,
  field: GaugeField,
  { tolerance, maxIterations }: Goal,
  progress: (fraction: number) => void,
): Promise<{ g: Float64Array; sweeps: number[] }> {
  const T = field.lattice[3];
  const perSlice = MATRIX * sliceVolume(field.lattice);
  const lanes = await openLanes(device, field);
  const g = new Float64Array(perSlice * T);
  const sweeps = Array<number>(T).fill(0);
  /** The time slice in each busy lane. */
  const busy = new Map<number, number>();
  let started = 0;
  const start = (lane: number) => {
    lanes.fill(lane, started);
    busy.set(lane, started++);
  };

  while (started < Math.min(T, lanes.count)) start(started);
  while (busy.size > 0) {
    const thetas = lanes.thetas();
    const startedBefore = started;
    for (const [lane, t] of [...busy]) {
      if (thetas[lane] < MARGIN * tolerance) {
        lanes.copyOut(lane, g.subarray(perSlice * t));
        busy.delete(lane);
        progress((started - busy.size) / T);
        if (started < T) start(lane);
      } else if (sweeps[t] >= maxIterations || Number.isNaN(thetas[lane])) {
        throw coulombFailure(t, thetas[lane], sweeps[t], tolerance);
      }
    }
    // Check each new slice before its first sweep, so that its result does not depend on when it got a lane.
    if (busy.size === 0 || started > startedBefore) continue;
    lanes.relax(SWEEPS_PER_CHECK);
    for (const t of busy.values()) sweeps[t] += SWEEPS_PER_CHECK;
  }
  return { g, sweeps };
}
