/** A set of 16-bit vectors on a device, laid out as in layout.ts. Complex numbers are passed as pairs (re, im). */
import { Failure } from '../../../schemas/errors.js';
import type { LowModes } from '../../support/data/low-modes.js';
import type { Launch } from '../../support/kernels/device.js';
import type { Memory } from '../../support/kernels/memory.js';
import { COMPONENTS } from '../invert/kernels/storage.js';
import type { Operator } from '../invert/operator.js';
import { GROUP, readingKernels, writingKernels } from './kernels/basis.js';
import { layoutOf, type TileLayout } from './layout.js';

/** Tiles in a block. Sums go block by block and slice by slice, so neither threads nor vector width change them. */
const BLOCK = 4;

/** Stored vectors are split into parts of at most this size. Each part is one array and one HDF5 dataset. */
const PART_BYTES = 2 ** 30;

/** Consecutive tiles of all the vectors. */
type Part = { tiles: number; memory: Memory };

export type Basis = Awaited<ReturnType<typeof openBasis>>;

/** Reads up to `capacity` vectors, which are already in the memory of `parts`. */
export async function openBasis({ device, shape }: Operator, layout: TileLayout, capacity: number, parts: Part[]) {
  const { ls, padded } = shape;
  const { columns, pieceBytes } = layout;
  const kernels = await device.load(readingKernels(shape));
  const sums = device.allocate(8 * padded * capacity * Math.ceil(layout.tiles / BLOCK));
  const factors = device.allocate(8 * capacity);

  /** Runs a kernel on each part in turn, with the matching tiles of the field `w`. */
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
    /** w ← keep w + Σ_n c_n v_(first + n), over all the given numbers c. */
    combine(w: Memory, keep: number, first: number, c: ArrayLike<number>): void {
      factors.f32.set(c, 2 * first);
      run(kernels.combine, w, { keep, first, end: first + c.length / 2, factors });
    },
  };
}

/** Reads low modes that have been found before. */
export function openStoredBasis(operator: Operator, { lattice, ls, count, parts }: LowModes): Promise<Basis> {
  const layout = layoutOf(lattice, ls);
  if (ls !== operator.shape.ls || layout.tiles * layout.columns !== COMPONENTS * operator.board.sites)
    throw new Failure('the low modes are not those of this operator');
  const shared = parts.map(({ tiles, words }) => ({ tiles, memory: operator.device.engine.share(words) }));
  return openBasis(operator, layout, count, shared);
}

export type GrowingBasis = Awaited<ReturnType<typeof newBasis>>;

/** Allocates `capacity` vectors that can be written as well as read. */
export async function newBasis(operator: Operator, layout: TileLayout, capacity: number) {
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
      const tilesInPart = Math.max(1, Math.floor(partBytes / (4 * words)));
      const parts = Array.from({ length: Math.ceil(tiles / tilesInPart) }, (_, n) => {
        const length = Math.min(tilesInPart, tiles - n * tilesInPart);
        return { tiles: length, words: new Int32Array(length * words) };
      });
      memory.inChunks(tiles, 4 * stride, ({ i32 }, first, end) => {
        for (let tile = first, at = 0; tile < end; tile++, at += stride)
          parts[Math.floor(tile / tilesInPart)].words.set(i32.subarray(at, at + words), (tile % tilesInPart) * words);
      });
      return parts;
    },
  };
}
