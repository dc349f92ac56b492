/**
 * Linear algebra between a set of 16-bit vectors and a single-precision field `w`. The items are tiles (../layout.ts).
 * If Ls does not fill whole SIMD vectors, the spare lanes read the next column, but their scale is zero.
 */
import { mapValues } from '../../../../schemas/collections.js';
import type { Library } from '../../../support/kernels/device.js';
import type { Builder, Description, Value } from '../../../support/kernels/language.js';
import type { Complex } from '../../../support/lattice/vector-su3.js';
import { range, type Shape } from '../../invert/kernels/storage.js';

const LARGEST = 32767;

/** A real or imaginary part is read as the upper half of a 32-bit word, and so is too large by this factor. */
const HIGH = 65536;

/** Adding this to a float leaves the nearest integer in its low 16 bits. */
const ROUNDER = 1.5 * 2 ** 23;

/** Prevents a division by zero, and is smaller than any number that matters. */
const TINY = 1e-30;

/** `rotate` computes this many vectors at a time. Its matrix is padded to a multiple of that. */
export const GROUP = 4;

function tileAlgebra(k: Builder, { ls, padded }: Shape) {
  const lanes = range(padded / k.width).map((n) => n * k.vectorBytes);
  const columns = k.argument('columns');
  const columnBytes = 8 * padded;
  const zero = k.constant('f32', 0);
  const wordsAt = (piece: Value, column: Value) => k.element(piece, column, 4 * ls);
  const load = (at: Value, lane: number): Complex => ({
    re: k.load('f32', at, lane),
    im: k.load('f32', at, 4 * padded + lane),
  });
  const store = (at: Value, lane: number, { re, im }: Complex) => {
    k.store(at, lane, re);
    k.store(at, 4 * padded + lane, im);
  };
  const scaleOf = (piece: Value, lane: number) => k.load('f32', wordsAt(piece, columns), lane);

  /** Writes a tile in 16 bits, times `factor`. Spare lanes spill into the next column, which is written later. */
  function pack(piece: Value, plain: Value, factor: Value): void {
    // The bits of positive floats are ordered as integers.
    const size = (part: Value) => k.and(k.reinterpret('i32', part), 0x7fffffff);
    const largest = lanes.map(() => k.variable(k.constant('i32', 0)));
    k.loop(0, columns, (column) =>
      lanes.forEach((lane, n) => {
        const { re, im } = load(k.element(plain, column, columnBytes), lane);
        k.assign(largest[n], k.max(largest[n], k.max(size(re), size(im))));
      }),
    );
    const bounds = largest.map((bits) => k.reinterpret('f32', bits));
    const inverses = bounds.map((bound) => k.div(k.constant('f32', LARGEST), k.add(bound, TINY)));
    k.loop(0, columns, (column) =>
      lanes.forEach((lane, n) => {
        const { re, im } = load(k.element(plain, column, columnBytes), lane);
        const [low, high] = [re, im].map((part) => k.reinterpret('i32', k.add(k.mul(part, inverses[n]), ROUNDER)));
        k.store(wordsAt(piece, column), lane, k.or(k.and(low, 0xffff), k.shiftLeft(high, 16)));
      }),
    );
    lanes.forEach((lane, n) => k.store(wordsAt(piece, columns), lane, k.mul(k.div(bounds[n], LARGEST), factor)));
  }

  return {
    ...{ lanes, columns, columnBytes, zero, load, store, pack },
    pieceOf: (tile: Value, vector: Value) =>
      k.add(k.argument('basis'), k.mul(k.add(k.mul(tile, k.argument('capacity')), vector), k.argument('pieceBytes'))),
    plainOf: (base: Value, tile: Value) => k.element(base, k.mul(tile, columns), columnBytes),
    /** The factor that turns the numbers from `unpack` into the vector's own. */
    unitOf: (piece: Value, lane: number) => k.mul(scaleOf(piece, lane), 1 / HIGH),
    unpack(piece: Value, column: Value, lane: number): Complex {
      const word = k.load('i32', wordsAt(piece, column), lane);
      return { re: k.toFloat(k.shiftLeft(word, 16)), im: k.toFloat(k.and(word, -HIGH)) };
    },
  };
}

/** Writes v_j† w for `first` ≤ j < `end` to `sums`, indexed by block, j, real or imaginary part, and s. */
function products(k: Builder, shape: Shape): void {
  const t = tileAlgebra(k, shape);
  const first = k.argument('first');
  const end = k.argument('end');
  const sumAt = (j: Value) =>
    k.element(k.argument('sums'), k.add(k.mul(k.block, k.argument('capacity')), j), t.columnBytes);
  k.loop(first, end, (j) => t.lanes.forEach((lane) => t.store(sumAt(j), lane, { re: t.zero, im: t.zero })));
  k.loop(k.from, k.to, (tile) => {
    const plain = t.plainOf(k.argument('w'), tile);
    k.loop(first, end, (j) => {
      const piece = t.pieceOf(tile, j);
      for (const lane of t.lanes) {
        const sums = range(4).map(() => k.variable(t.zero));
        k.loop(0, t.columns, (column) => {
          const v = t.unpack(piece, column, lane);
          const w = t.load(k.element(plain, column, t.columnBytes), lane);
          const terms = [k.mul(v.re, w.re), k.mul(v.im, w.im), k.mul(v.re, w.im), k.mul(v.im, w.re)];
          terms.forEach((term, n) => k.assign(sums[n], k.add(sums[n], term)));
        });
        const before = t.load(sumAt(j), lane);
        const unit = t.unitOf(piece, lane);
        t.store(sumAt(j), lane, {
          re: k.add(before.re, k.mul(unit, k.add(sums[0], sums[1]))),
          im: k.add(before.im, k.mul(unit, k.sub(sums[2], sums[3]))),
        });
      }
    });
  });
}

/** w ← keep w + Σ c_j v_j over the same vectors, with the complex c_j at `factors`. */
function combine(k: Builder, shape: Shape): void {
  const t = tileAlgebra(k, shape);
  k.loop(k.from, k.to, (tile) => {
    const plain = t.plainOf(k.argument('w'), tile);
    const update = (change: (w: Complex, column: Value, n: number) => Complex) =>
      k.loop(0, t.columns, (column) => {
        const at = k.element(plain, column, t.columnBytes);
        t.lanes.forEach((lane, n) => t.store(at, lane, change(t.load(at, lane), column, n)));
      });
    const keep = k.argument('keep', 'f32');
    update(({ re, im }) => ({ re: k.mul(re, keep), im: k.mul(im, keep) }));
    k.loop(k.argument('first'), k.argument('end'), (j) => {
      const piece = t.pieceOf(tile, j);
      const factor = k.element(k.argument('factors'), j, 8);
      const scaled = t.lanes.map((lane) =>
        [0, 4].map((part) => k.mul(k.broadcast('f32', factor, part), t.unitOf(piece, lane))),
      );
      update((w, column, n) => {
        const v = t.unpack(piece, column, t.lanes[n]);
        const [re, im] = scaled[n];
        return {
          re: k.add(w.re, k.sub(k.mul(re, v.re), k.mul(im, v.im))),
          im: k.add(w.im, k.add(k.mul(re, v.im), k.mul(im, v.re))),
        };
      });
    });
  });
}

/** v_first ← factor w */
function put(k: Builder, shape: Shape): void {
  const t = tileAlgebra(k, shape);
  k.loop(k.from, k.to, (tile) =>
    t.pack(t.pieceOf(tile, k.argument('first')), t.plainOf(k.argument('w'), tile), k.argument('factor', 'f32')),
  );
}

/**
 * v_i ← Σ_j v_j Q_ji in place, for i < `kept` and j < `end`. The real Q is at `matrix`, indexed by the group of i, by
 * j, and by i within its group. Scratch memory holds one column of every old vector, and then a tile of every new one.
 */
function rotate(k: Builder, shape: Shape): void {
  const t = tileAlgebra(k, shape);
  const end = k.argument('end');
  const oldAt = (j: Value) => k.element(k.scratch, j, t.columnBytes);
  // A spare column keeps the tiles from competing for the same cache sets.
  const newAt = (i: Value) => k.element(oldAt(end), k.mul(i, k.add(t.columns, 1)), t.columnBytes);
  k.loop(k.from, k.to, (tile) => {
    k.loop(0, t.columns, (column) => {
      k.loop(0, end, (j) => {
        const piece = t.pieceOf(tile, j);
        for (const lane of t.lanes) {
          const { re, im } = t.unpack(piece, column, lane);
          const unit = t.unitOf(piece, lane);
          t.store(oldAt(j), lane, { re: k.mul(re, unit), im: k.mul(im, unit) });
        }
      });
      k.loop(0, k.argument('groups'), (group) => {
        const rows = k.element(k.argument('matrix'), k.mul(group, end), 4 * GROUP);
        for (const lane of t.lanes) {
          const sums = range(GROUP).map(() => ({ re: k.variable(t.zero), im: k.variable(t.zero) }));
          k.loop(0, end, (j) => {
            const v = t.load(oldAt(j), lane);
            sums.forEach((sum, n) => {
              const q = k.broadcast('f32', k.element(rows, j, 4 * GROUP), 4 * n);
              for (const part of ['re', 'im'] as const) k.assign(sum[part], k.add(sum[part], k.mul(q, v[part])));
            });
          });
          sums.forEach((sum, n) =>
            t.store(k.element(newAt(k.add(k.mul(group, GROUP), n)), column, t.columnBytes), lane, sum),
          );
        }
      });
    });
    k.loop(0, k.argument('kept'), (i) => t.pack(t.pieceOf(tile, i), newAt(i), k.constant('f32', 1)));
  });
}

const libraryOf = <Name extends string>(shape: Shape, kernels: Record<Name, typeof put>, scratchBytes = 0) =>
  ({
    key: JSON.stringify([Object.keys(kernels), shape.ls, shape.padded]),
    width: shape.width,
    scratchBytes,
    describe: () => mapValues(kernels, (describe) => (k: Builder) => describe(k, shape)) as Description<Name>,
  }) satisfies Library<Name>;

export const readingKernels = (shape: Shape) => libraryOf(shape, { products, combine });

/** For up to `capacity` vectors, in tiles of so many `columns`. */
export const writingKernels = (shape: Shape, capacity: number, columns: number) =>
  libraryOf(shape, { put, rotate }, 8 * shape.padded * (capacity + GROUP) * (columns + 2));
