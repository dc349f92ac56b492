/**
 * The solver works in the gauge where all time links are 1 but those from T − 1 to 0, which spares the hopping term a
 * quarter of its products. The transformation is unitary, so the residual is that of the given system.
 */
import type { Lattice } from '../../../schemas/lattice.js';
import { SPINOR } from '../../support/data/propagator.js';
import type { Device, Launch } from '../../support/kernels/device.js';
import type { Memory } from '../../support/kernels/memory.js';
import { sliceVolume, volume } from '../../support/lattice/geometry.js';
import { MATRIX_BYTES } from '../../support/lattice/pair-su3.js';
import { MATRIX, setIdentity } from '../../support/lattice/su3.js';
import type { Checkerboard } from './checkerboard.js';

export const SITES_IN_BLOCK = 256;

export type Slices = [plus: number, minus: number];

export class TemporalGauge {
  /** The transformation, by site. */
  readonly g: Memory;
  private readonly siteAt: Memory[];

  constructor(
    private readonly device: Device,
    private readonly kernels: Record<'timeLines' | 'rotateSources' | 'project', Launch>,
    lattice: Lattice,
    links: Memory,
    private readonly board: Checkerboard,
  ) {
    const slice = sliceVolume(lattice);
    const g = (this.g = device.allocate(MATRIX_BYTES * volume(lattice)));
    g.inChunks(slice, MATRIX_BYTES, ({ f64 }) => {
      for (let at = 0; at < f64.length; at += MATRIX) setIdentity(f64, at);
    });
    kernels.timeLines({ g, links, slice, T: lattice[3] }, slice, SITES_IN_BLOCK);
    this.siteAt = board.siteAt.map((sites) => device.engine.share(sites));
  }

  /** Brings pairs of spinors into this gauge, in place. Each is at its entry of `sites`. */
  rotate(sources: Memory, sites: Int32Array): void {
    const values = { g: this.g, sources, sites: this.device.engine.share(sites) };
    this.kernels.rotateSources(values, sites.length, SITES_IN_BLOCK);
  }

  /**
   * From the halves of a 5D field with `padded` lanes: the 4D field in the given gauge that has the spins of P₊ from one
   * slice and those of P₋ from another, times `factor`. `out` is work space.
   */
  project(halves: Memory[], padded: number, [plus, minus]: Slices, factor: number, out: Memory): Float64Array {
    const { sites } = this.board;
    const values = { g: this.g, out, factor, rowBytes: 8 * padded, plus: 8 * plus, minus: 8 * minus };
    halves.forEach((y, parity) =>
      this.kernels.project({ ...values, y, sites: this.siteAt[parity] }, sites, SITES_IN_BLOCK),
    );
    const field = new Float64Array(2 * sites * SPINOR);
    out.inChunks(2 * sites, 8 * SPINOR, ({ f64 }, first) => field.set(f64, SPINOR * first));
    return field;
  }
}
