/** A set of 16-bit vectors on a device. Complex numbers come and go as pairs. */
import type { LowModes } from '../../support/data/low-modes.js';
import type { Launch } from '../../support/kernels/device.js';
import type { Memory } from '../../support/kernels/memory.js';
import type { Operator } from '../invert/operator.js';
import { GROUP, readingKernels, writingKernels } from './kernels/basis.js';
import type { Layout } from './layout.js';

/** Tiles in a block. Sums are formed block by block and slice by slice, so neither threads nor vector width matter. */
const BLOCK = 4;

/** A stored run of tiles is one array and one dataset. */
const PART_BYTES = 2 ** 30;

/** A run of tiles. */
interface Part {
  tiles: number;
  memory: Memory;
}

export type Basis = Awaited<ReturnType<typeof openBasis>>;

/** `capacity` vectors that lie in `parts`. */
export async function openBasis({ device, shape }: Operator, layout: Layout, capacity: number, parts: Part[]) {
  const { ls, padded } = shape;
  const { columns, pieceBytes } = layout;
  const kernels = await device.load(readingKernels(shape));
  const sums = device.allocate(8 * padded * capacity * Math.ceil(layout.tiles / BLOCK));
  const factors = device.allocate(8 * capacity);

  function run(kernel: Launch, w: Memory, values: Record<string, number | Memory>, after?: (blocks: number) => void) {
    let address = w.address;
    for (const { tiles, memory } of parts) {
      kernel({ basis: memory, capacity, columns, pieceBytes, w: address, ...values }, tiles, BLOCK);
      after?.(Math.ceil(tiles / BLOCK));
      address += 8 * padded * columns * tiles;
    }
  }

  return {
    run,
    /** v_j† w, for `first` ≤ j < `end`. */
    products(w: Memory, first: number, end: number): Float64Array {
      const found = new Float64Array(2 * (end - first));
      run(kernels.products, w, { first, end, sums }, (blocks) =>
        sums.inChunks(blocks, 8 * padded * capacity, ({ f32 }, from, to) => {
          for (let block = 0; block < to - from; block++)
            for (let n = 0, at = 2 * padded * (block * capacity + first); n < found.length; n++, at += padded)
              for (let s = 0; s < ls; s++) found[n] += f32[at + s];
        }),
      );
      return found;
    },
    /** w ← keep w + Σ c_j v_j, for as many vectors from `first` on as there are numbers c. */
    combine(w: Memory, keep: number, first: number, c: ArrayLike<number>): void {
      factors.f32.set(c, 2 * first);
      run(kernels.combine, w, { keep, first, end: first + c.length / 2, factors });
    },
  };
}

export type GrowingBasis = Awaited<ReturnType<typeof newBasis>>;

/** Room for `capacity` vectors, which can also be written. */
export async function newBasis(operator: Operator, layout: Layout, capacity: number) {
  const { device, shape } = operator;
  const { tiles, columns, pieceBytes } = layout;
  const memory = device.allocate(tiles * capacity * pieceBytes);
  const basis = await openBasis(operator, layout, capacity, [{ tiles, memory }]);
  const kernels = await device.load(writingKernels(shape, capacity, columns));
  const matrix = device.allocate(4 * capacity * (capacity + GROUP));
  return {
    ...basis,
    capacity,
    /** v_j ← factor w */
    put: (j: number, w: Memory, factor: number) => basis.run(kernels.put, w, { first: j, factor }),
    /** v_i ← Σ_j v_j q[i][j], for every i at once. */
    rotate(q: ArrayLike<number>[]): void {
      const kept = q.length;
      const end = q[0].length;
      matrix.f32.fill(0);
      q.forEach((row, i) => {
        for (let j = 0; j < end; j++) matrix.f32[(i - (i % GROUP)) * end + GROUP * j + (i % GROUP)] = row[j];
      });
      const values = { basis: memory, capacity, columns, pieceBytes, matrix, kept, end };
      kernels.rotate({ ...values, groups: Math.ceil(kept / GROUP) }, tiles, 1);
    },
    /** A copy of the first `count` vectors, in parts of at most `partBytes`. */
    copy(count: number, partBytes = PART_BYTES): LowModes['parts'] {
      const words = (count * pieceBytes) / 4;
      const stride = (capacity * pieceBytes) / 4;
      const step = Math.max(1, Math.floor(partBytes / (4 * words)));
      const parts = Array.from({ length: Math.ceil(tiles / step) }, (_, place) => {
        const length = Math.min(step, tiles - place * step);
        return { tiles: length, words: new Int32Array(length * words) };
      });
      memory.inChunks(tiles, 4 * stride, ({ i32 }, first, end) => {
        for (let tile = first, at = 0; tile < end; tile++, at += stride)
          parts[Math.floor(tile / step)].words.set(i32.subarray(at, at + words), (tile % step) * words);
      });
      return parts;
    },
  };
}
