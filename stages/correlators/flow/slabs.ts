/**
 * The flow's layout of a gauge field. Time is cut into one slab for each lane of a vector. Each slab has a halo, a copy
 * of the slice below it and of the slice above it, so that all lanes find their neighbours at the same address. If the
 * number of lanes does not divide T, slabs overlap.
 */
import type { Lattice } from '../../../schemas/lattice.js';
import type { Memory } from '../../support/kernels/memory.js';
import { modulo, neighbourTable, sliceVolume, volume } from '../../support/lattice/geometry.js';
import { completeThirdRow, MATRIX } from '../../support/lattice/su3.js';

/** The numbers in the first two rows of a link. */
export const TWO_ROWS = 12;

export class Slabs {
  /** The time slices of a slab, without its halo. */
  readonly height: number;
  readonly sliceSites: number;
  /** The sites of one slab, with its halo. */
  readonly sites: number;
  /** The first time slice of each slab. */
  private readonly starts: number[];

  constructor(
    private readonly lattice: Lattice,
    readonly lanes: number,
  ) {
    this.height = Math.ceil(lattice[3] / lanes);
    this.sliceSites = sliceVolume(lattice);
    this.sites = (this.height + 2) * this.sliceSites;
    this.starts = Array.from({ length: lanes }, (_, lane) => Math.floor((lane * lattice[3]) / lanes));
  }

  /** The first lane that holds a time slice, and the place of that slice within its slab. */
  find(t: number): { lane: number; slice: number } {
    const lane = this.starts.findIndex((start) => t < start + this.height);
    return { lane, slice: t - this.starts[lane] };
  }

  neighbours(): Int32Array {
    const [X, Y, Z] = this.lattice;
    return neighbourTable([X, Y, Z, this.height + 2]);
  }

  /** For the lower and then the upper halo slice of each lane: the slice (counting the halo) and the lane to copy. */
  haloSources = (): number[] =>
    [-1, this.height].flatMap((beyond) =>
      this.starts.flatMap((start) => {
        const { lane, slice } = this.find(modulo(start + beyond, this.lattice[3]));
        return [slice + 1, lane];
      }),
    );

  /** Copies in links of `size` numbers each, using only their first two rows. A kernel then fills the halo. */
  fill(memory: Memory, links: Float64Array, size: number): void {
    const { lanes } = this;
    const matrix = new Float64Array(MATRIX);
    this.eachLink(memory, (link, numbers, at) => {
      for (let n = 0; n < TWO_ROWS; n++) matrix[n] = links[size * link + n];
      completeThirdRow(matrix, 0);
      for (let n = 0; n < MATRIX; n++) numbers[at + n * lanes] = matrix[n];
    });
  }

  /** The first two rows of every link. */
  rows(memory: Memory): Float64Array {
    const { lanes } = this;
    const rows = new Float64Array(4 * TWO_ROWS * volume(this.lattice));
    this.eachLink(memory, (link, numbers, at) => {
      for (let n = 0; n < TWO_ROWS; n++) rows[TWO_ROWS * link + n] = numbers[at + n * lanes];
    });
    return rows;
  }

  /** `link` is the link's index in the whole lattice, and `at` is where it begins in `numbers`. */
  private eachLink(memory: Memory, visit: (link: number, numbers: Float64Array, at: number) => void): void {
    const { lanes, starts } = this;
    const perSlice = 4 * this.sliceSites;
    memory.inChunks(perSlice * (this.height + 1), 8 * MATRIX * lanes, ({ f64 }, first, end) => {
      for (let place = Math.max(first, perSlice); place < end; place++)
        for (let lane = 0; lane < lanes; lane++)
          visit(place + (starts[lane] - 1) * perSlice, f64, MATRIX * lanes * (place - first) + lane);
    });
  }
}
