/**
 * Sums over sites of any expression in two kaons. A kaon is the matrix M = G_s G_d† in spin and colour, where each quark
 * field is (P ± A)/2, from its solutions with periodic and antiperiodic time. M is a sum of one outer product for each
 * column of the source, so the cost falls with the number of columns. It is formed in 6 × 6 blocks of one chirality each.
 */
import type { Propagator } from '../data/propagator.js';
import type { Device, Library } from '../kernels/device.js';
import type { Builder, Value } from '../kernels/language.js';
import { COMPLEX_BYTES, PairAlgebra } from '../lattice/pair-su3.js';
import { THREE } from '../lattice/vector-su3.js';
import { fieldAt, forSlices, SPINOR_BYTES } from './slices.js';

/** 0 for the upper two spins, and 1 for the lower two. */
export type Chirality = 0 | 1;
export const CHIRALITIES: Chirality[] = [0, 1];
export const opposite = (chirality: Chirality): Chirality => (chirality ? 0 : 1);

/** A 2 × 2 matrix in spin, row by row. */
export type SpinBlock = Value[];

/** A block N of one kaon's M at the current site. */
export interface KaonBlock {
  /** N^ab, for the colours a and b. */
  colours(a: number, b: number): SpinBlock;
  /** N^aa */
  colourTrace(): SpinBlock;
}

/** One kaon's M: the block with these chiralities of the strange and the down quark. */
export type KaonMatrix = (strange: Chirality, down: Chirality) => KaonBlock;

/** For each chirality of the strange quark, those of the down quark whose blocks an operator needs. */
export type NeededBlocks = [Chirality[], Chirality[]];

/** What the description of an operator is given. */
export interface KaonSite {
  k: Builder;
  algebra: PairAlgebra;
  /** Forms these blocks of both kaons, in one pass over the quark fields. That is most of the cost. */
  kaons(needed: NeededBlocks): [KaonMatrix, KaonMatrix];
  /** Adds factor · term to the sum with this index. */
  addTo(sum: number, factor: number, term: Value): void;
}

/** Kernels that give this many complex `sums` on each time slice. */
export type KaonKernels = Library<'contract'> & { sums: number };

const BLOCK_BYTES = 36 * COMPLEX_BYTES;
const KAON_BYTES = 4 * BLOCK_BYTES;

/** A prepared column is three spinors: s, the same turned to −i s, and d. */
const TURNED_AT = SPINOR_BYTES;
const DOWN_AT = 2 * SPINOR_BYTES;
const COLUMN_BYTES = 3 * SPINOR_BYTES;

/** A source has at most one column for each spin and colour. */
const MOST_COLUMNS = 12;

/** Scratch memory has the four blocks of each kaon, then the prepared columns of one kaon, and then the sums. */
const COLUMNS_AT = 2 * KAON_BYTES;
const SUMS_AT = COLUMNS_AT + MOST_COLUMNS * COLUMN_BYTES;

/** A block is summed in tiles of 3 × 2 entries, which stay in registers even where a processor has only 16. */
const TILE_ROWS = [0, 1, 2];
const TILE_COLUMNS = [0, 1];

/** How many sites ahead the fields are prefetched. There are too many of them for the processor to do that itself. */
const SITES_AHEAD = 2;

/** The offset of a block in a kaon. */
const blockAt = (strange: Chirality, down: Chirality) => (2 * strange + down) * BLOCK_BYTES;

/** The offset of an entry in a block. A row or a column is 3 α + a, for the spin α and the colour a. */
const entryAt = (row: number, column: number) => (6 * row + column) * COMPLEX_BYTES;

/**
 * Stores one tile of Σ_columns s d† at the address `tile`. `s` and `d` are the addresses of its first components in the
 * first prepared column. An entry is s_i Re d_j + (−i s_i) Im d_j.
 */
function formTile(k: Builder, tile: Value, s: Value, d: Value): void {
  const sums: Value[] = [];

  /** Gives `use` the two terms of each entry, row by row. */
  function forEntries(s: Value, d: Value, use: (entry: number, x: Value, y: Value) => void): void {
    const parts = TILE_COLUMNS.map((j) => [0, 8].map((part) => k.broadcast('f64', d, j * COMPLEX_BYTES + part)));
    for (const i of TILE_ROWS) {
      const plain = k.load('f64', s, i * COMPLEX_BYTES);
      const turned = k.load('f64', s, TURNED_AT + i * COMPLEX_BYTES);
      for (const [j, [re, im]] of parts.entries()) use(parts.length * i + j, k.mul(plain, re), k.mul(turned, im));
    }
  }

  forEntries(s, d, (_, x, y) => sums.push(k.variable(k.add(x, y))));
  k.loop(1, k.argument('columns'), (column) =>
    forEntries(k.element(s, column, COLUMN_BYTES), k.element(d, column, COLUMN_BYTES), (entry, x, y) =>
      k.assign(sums[entry], k.add(k.add(sums[entry], x), y)),
    ),
  );
  const offsets = TILE_ROWS.flatMap((i) => TILE_COLUMNS.map((j) => entryAt(i, j)));
  for (const [entry, at] of offsets.entries()) k.store(tile, at, sums[entry]);
}

/** Forms one block of the kaon at the address M, from the prepared columns. */
function formBlock(k: Builder, M: Value, strange: Chirality, down: Chirality): void {
  const block = k.add(M, blockAt(strange, down));
  const s = k.add(k.scratch, COLUMNS_AT + (strange * SPINOR_BYTES) / 2);
  const d = k.add(k.scratch, COLUMNS_AT + DOWN_AT + (down * SPINOR_BYTES) / 2);
  const height = TILE_ROWS.length;
  const width = TILE_COLUMNS.length;
  k.loop(0, 6 / height, (i) =>
    k.loop(0, 6 / width, (j) => {
      const tile = k.element(k.element(block, i, entryAt(height, 0)), j, entryAt(0, width));
      formTile(k, tile, k.element(s, i, height * COMPLEX_BYTES), k.element(d, j, width * COMPLEX_BYTES));
    }),
  );
}

function readBlock(k: Builder, start: number): KaonBlock {
  const colours = (a: number, b: number) =>
    [0, 3].flatMap((row) => [0, 3].map((column) => k.load('f64', k.scratch, start + entryAt(row + a, column + b))));
  const add = (A: SpinBlock, B: SpinBlock) => A.map((z, n) => k.add(z, B[n]));
  return { colours, colourTrace: () => THREE.map((a) => colours(a, a)).reduce(add) };
}

/** The items are time slices. The fields are s₁, d₁, s₂ and d₂, each with `columns` of P and then as many of A. */
function contract(k: Builder, sums: number, describeSite: (site: KaonSite) => void): void {
  const algebra = new PairAlgebra(k);
  const zero = k.constant('f64', 0);
  const columns = k.argument('columns');
  const sumAt = (sum: number) => SUMS_AT + sum * COMPLEX_BYTES;

  function addTo(sum: number, factor: number, term: Value): void {
    k.store(k.scratch, sumAt(sum), k.add(k.load('f64', k.scratch, sumAt(sum)), k.mul(term, factor)));
  }

  k.loop(k.from, k.to, (slice) => {
    const latticeSlice = k.add(slice, k.argument('firstSlice'));

    /** Gives a function that reads (P ± A)/2 for one column, at an offset in the spinor. */
    function spinor(kaon: Value, quark: number, column: Value, site: Value) {
      const sign = k.broadcast('f64', k.element(k.argument('signs'), k.add(k.mul(latticeSlice, 2), kaon), 8));
      const periodic = k.add(k.mul(k.add(k.mul(kaon, 4), 2 * quark), columns), column);
      const indices = [periodic, k.add(periodic, columns)];
      const [P, A] = indices.map((index) => k.element(fieldAt(k, index, slice), site, SPINOR_BYTES));
      for (const field of [P, A]) for (const line of [0, 64, 128]) k.prefetch(field, SITES_AHEAD * SPINOR_BYTES + line);
      return (at: number) => k.mul(k.add(k.load('f64', P, at), k.mul(sign, k.load('f64', A, at))), 0.5);
    }

    /** Writes s, −i s and d of one column to scratch memory, so that all blocks share the work of reading them. */
    function prepareColumn(kaon: Value, column: Value, site: Value): void {
      const prepared = k.element(k.add(k.scratch, COLUMNS_AT), column, COLUMN_BYTES);
      const strange = spinor(kaon, 0, column, site);
      const down = spinor(kaon, 1, column, site);
      for (let at = 0; at < SPINOR_BYTES; at += COMPLEX_BYTES) {
        const s = strange(at);
        k.store(prepared, at, s);
        k.store(prepared, TURNED_AT + at, algebra.timesMinusI(s));
        k.store(prepared, DOWN_AT + at, down(at));
      }
    }

    function kaons(site: Value, needed: NeededBlocks): [KaonMatrix, KaonMatrix] {
      k.loop(0, 2, (kaon) => {
        const M = k.element(k.scratch, kaon, KAON_BYTES);
        k.loop(0, columns, (column) => prepareColumn(kaon, column, site));
        for (const strange of CHIRALITIES) for (const down of needed[strange]) formBlock(k, M, strange, down);
      });
      return [
        (strange, down) => readBlock(k, blockAt(strange, down)),
        (strange, down) => readBlock(k, KAON_BYTES + blockAt(strange, down)),
      ];
    }

    for (let sum = 0; sum < sums; sum++) k.store(k.scratch, sumAt(sum), zero);
    k.loop(0, k.argument('sites'), (site) =>
      describeSite({ k, algebra, addTo, kaons: (needed) => kaons(site, needed) }),
    );
    const out = k.element(k.argument('sums'), latticeSlice, sums * COMPLEX_BYTES);
    for (let sum = 0; sum < sums; sum++) k.store(out, sum * COMPLEX_BYTES, k.load('f64', k.scratch, sumAt(sum)));
  });
}

/** The kernels for a set of operators. `describeSite` says what one site adds to each sum. */
export const kaonKernels = (key: string, sums: number, describeSite: (site: KaonSite) => void): KaonKernels => ({
  key,
  sums,
  width: 4,
  scratchBytes: SUMS_AT + sums * COMPLEX_BYTES,
  describe: () => ({ contract: (k) => contract(k, sums, describeSite) }),
});

/** Each quark is its columns with periodic time, followed by the same with antiperiodic time. */
export interface Kaon {
  strange: Propagator[];
  down: Propagator[];
  /** The sign in (P ± A)/2, on a time slice. */
  signOn(slice: number): number;
}

/** The sums as pairs (re, im), for one time slice of the lattice after another. */
export async function sumOverSites(device: Device, kernels: KaonKernels, kaons: [Kaon, Kaon]): Promise<Float64Array> {
  const { lattice } = kaons[0].strange[0];
  const T = lattice[3];
  const launch = (await device.load(kernels)).contract;
  const signs = Array.from({ length: T }, (_, slice) => kaons.map((kaon) => kaon.signOn(slice)));
  const values = {
    columns: kaons[0].strange.length / 2,
    signs: device.table(signs.flat(), 'f64'),
    sums: device.allocate(T * kernels.sums * COMPLEX_BYTES),
  };
  const fields = kaons.flatMap(({ strange, down }) => [...strange, ...down]).map(({ quark }) => quark);
  forSlices(device, lattice, fields, (slices, count) => launch({ ...values, ...slices }, count, 1));
  return values.sums.f64.slice(0, 2 * T * kernels.sums);
}
