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

/** A 2 × 2 matrix in spin, row by row. */
export type SpinBlock = Value[];

/** A block N of one kaon's M at the current site. */
export interface KaonBlock {
  /** N^ab, for the colours a and b. */
  colours(a: number, b: number): SpinBlock;
  /** N^aa */
  colourTrace(): SpinBlock;
}

/** What the description of an operator is given. */
export interface KaonSite {
  k: Builder;
  algebra: PairAlgebra;
  /** Forms the block with these chiralities of the strange and the down quark, for both kaons. That is most of the cost. */
  blocks(strange: Chirality, down: Chirality): [KaonBlock, KaonBlock];
  /** Adds factor · term to the sum with this index. */
  addTo(sum: number, factor: number, term: Value): void;
}

/** Kernels that give this many complex `sums` on each time slice. */
export type KaonKernels = Library<'contract'> & { sums: number };

const HALF_SPINOR = [0, 1, 2, 3, 4, 5];
const BLOCK_BYTES = 36 * COMPLEX_BYTES;

/** Scratch memory has the four blocks of each kaon, and then the sums. */
const SUMS_AT = 8 * BLOCK_BYTES;

/** How many sites ahead the fields are prefetched. There are too many of them for the processor to do that itself. */
const SITES_AHEAD = 2;

/** The offset of an entry in a block. A row or a column is 3 α + a, for the spin α and the colour a. */
const entryAt = (row: number, column: number) => (6 * row + column) * COMPLEX_BYTES;

function readBlock(k: Builder, address: Value): KaonBlock {
  const colours = (a: number, b: number) =>
    [0, 3].flatMap((row) => [0, 3].map((column) => k.load('f64', address, entryAt(row + a, column + b))));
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

    /** Gives a function that reads (P ± A)/2 for one column, at one component of a half spinor. */
    function halfSpinor(kaon: Value, quark: number, column: Value, site: Value, chirality: Chirality) {
      const sign = k.broadcast('f64', k.element(k.argument('signs'), k.add(k.mul(latticeSlice, 2), kaon), 8));
      const periodic = k.add(k.mul(k.add(k.mul(kaon, 4), 2 * quark), columns), column);
      const indices = [periodic, k.add(periodic, columns)];
      const [P, A] = indices.map((index) => k.element(fieldAt(k, index, slice), site, SPINOR_BYTES));
      const start = (chirality * SPINOR_BYTES) / 2;
      for (const field of [P, A])
        for (const line of [0, 64]) k.prefetch(field, SITES_AHEAD * SPINOR_BYTES + start + line);
      return (component: number) => {
        const offset = start + component * COMPLEX_BYTES;
        return k.mul(k.add(k.load('f64', P, offset), k.mul(sign, k.load('f64', A, offset))), 0.5);
      };
    }

    /** N = Σ_columns s d† */
    function blocks(site: Value, strange: Chirality, down: Chirality): [KaonBlock, KaonBlock] {
      const first = k.add(k.scratch, 2 * (2 * strange + down) * BLOCK_BYTES);
      k.loop(0, 2, (kaon) => {
        const N = k.element(first, kaon, BLOCK_BYTES);
        for (let at = 0; at < BLOCK_BYTES; at += COMPLEX_BYTES) k.store(N, at, zero);
        k.loop(0, columns, (column) => {
          const s = HALF_SPINOR.map(halfSpinor(kaon, 0, column, site, strange));
          const turned = s.map(algebra.timesMinusI);
          const d = halfSpinor(kaon, 1, column, site, down);
          for (const j of HALF_SPINOR) {
            const [re, im] = algebra.parts(d(j));
            for (const i of HALF_SPINOR) {
              const partly = k.add(k.load('f64', N, entryAt(i, j)), k.mul(s[i], re));
              k.store(N, entryAt(i, j), k.add(partly, k.mul(turned[i], im)));
            }
          }
        });
      });
      return [readBlock(k, first), readBlock(k, k.add(first, BLOCK_BYTES))];
    }

    for (let sum = 0; sum < sums; sum++) k.store(k.scratch, sumAt(sum), zero);
    k.loop(0, k.argument('sites'), (site) =>
      describeSite({ k, algebra, addTo, blocks: (strange, down) => blocks(site, strange, down) }),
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
