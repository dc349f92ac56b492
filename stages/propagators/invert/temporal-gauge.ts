/**
 * The solver works in the temporal gauge, where all time links are 1 except those from T − 1 to 0. That saves a quarter
 * of the products in the hopping term. The transformation is unitary, so it does not change the size of the residual.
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

export type SlicePair = [plus: number, minus: number];

/** The transformation g, by site. */
export function findTemporalGauge(device: Device, timeLines: Launch, lattice: Lattice, links: Memory): Memory {
  const slice = sliceVolume(lattice);
  const g = device.field(MATRIX_BYTES * volume(lattice));
  g.inChunks(slice, MATRIX_BYTES, ({ f64 }) => {
    for (let at = 0; at < f64.length; at += MATRIX) setIdentity(f64, at);
  });
  timeLines({ g, links, slice, T: lattice[3] }, slice, SITES_IN_BLOCK);
  return g;
}

export class TemporalGauge {
  private readonly siteAt: Memory[];

  constructor(
    private readonly device: Device,
    private readonly kernels: Record<'rotateSources' | 'project', Launch>,
    private readonly g: Memory,
    private readonly board: Checkerboard,
  ) {
    this.siteAt = board.siteAt.map((sites) => device.engine.share(sites));
  }

  /** Rotates pairs of spinors into the temporal gauge, in place. Pair n is at the lattice site `sites[n]`. */
  rotate(sources: Memory, sites: Int32Array): void {
    const values = { g: this.g, sources, sites: this.device.engine.share(sites) };
    this.kernels.rotateSources(values, sites.length, SITES_IN_BLOCK);
  }

  /**
   * Returns the 4D field `factor` (P₊ ψ_plus + P₋ ψ_minus), rotated back to the original gauge. `halves` are the even
   * and odd sites of ψ, with `padded` lanes, and `work` is work space.
   */
  project(halves: Memory[], padded: number, [plus, minus]: SlicePair, factor: number, work: Memory): Float64Array {
    const { sites } = this.board;
    const values = { g: this.g, factor, rowBytes: 8 * padded, plus: 8 * plus, minus: 8 * minus };
    return this.device.output(2 * sites * SPINOR, work, (out) =>
      halves.forEach((y, parity) =>
        this.kernels.project({ ...values, out, y, sites: this.siteAt[parity] }, sites, SITES_IN_BLOCK),
      ),
    );
  }
}
