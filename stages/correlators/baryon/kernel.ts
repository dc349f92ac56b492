/**
 * The two ways to join three quark lines G, H, G, with another site in each lane. With the diquark
 *
 *     Q^{ad}_{FD} = ε_abc ε_def K_BC K*_EF H^{Bb}_{Ee} G^{Cc}_{Df}
 *
 * the direct term is Q^{ad}_{FF} P_DA G^{Aa}_{Dd}. The exchange of the outer lines, with its sign, is
 * Q^{ad}_{FD} P_DA G^{Aa}_{Fd}.
 */
import type { Library } from '../../support/kernels/device.js';
import type { Builder, Value } from '../../support/kernels/language.js';
import { adjoint, GAMMA, POWERS_OF_I, type SpinMatrix } from '../../support/lattice/gamma.js';
import { THREE, VectorAlgebra, type Complex } from '../../support/lattice/vector-su3.js';

const SPINS = [0, 1, 2, 3];

/** A propagator at one site is nine blocks, one for each sink and source colour, of 4 × 4 complex spin entries. */
const BLOCK = 32;
export const PROPAGATOR = 9 * BLOCK;
export const entryOf = (sinkSpin: number, sourceSpin: number, sinkColour = 0, sourceColour = 0) =>
  BLOCK * (3 * sinkColour + sourceColour) + 8 * sinkSpin + 2 * sourceSpin;

/** For each K, the kernel writes the direct and the exchange term, as pairs (re, im). */
export const TERMS = 4;

/** For each of the 16 spins (C, F) of K_BC K*_EF H^B_E: the entry of H, and its sign. Each K is real or imaginary. */
export function diquarkTable(K: SpinMatrix): { entry: number; sign: number }[] {
  const { column, power } = adjoint(K);
  return SPINS.flatMap((C) =>
    SPINS.map((F) => ({ entry: entryOf(column[C], column[F]), sign: POWERS_OF_I[(4 + power[F] - power[C]) % 4][0] })),
  );
}

/** The pairs (b, c) with ε_abc = +1 and −1. */
const pairsAfter = (a: number) => [
  [(a + 1) % 3, (a + 2) % 3],
  [(a + 2) % 3, (a + 1) % 3],
];

/** For each (a, d), the four terms of ε_abc ε_def as blocks of H and G. The first two are positive. */
export const COLOUR_TABLE = THREE.flatMap((a) =>
  THREE.flatMap((d) =>
    [
      [0, 0],
      [1, 1],
      [0, 1],
      [1, 0],
    ].flatMap(([sink, source]) => {
      const [b, c] = pairsAfter(a)[sink];
      const [e, f] = pairsAfter(d)[source];
      return [entryOf(0, 0, b, e), entryOf(0, 0, c, f)];
    }),
  ),
);

function contract(k: Builder): void {
  const algebra = new VectorAlgebra(k);
  const bytes = k.vectorBytes;
  const entry = (base: Value, n: Value) => k.element(base, n, bytes);
  const read = (base: Value, n: number) => algebra.load(base, n / 2);
  const write = (base: Value, n: number, z: Complex) => algebra.store(base, n / 2, z);
  const total = (terms: Complex[]) => terms.reduce(algebra.add);
  const KHK = k.scratch;
  const Q = k.add(k.scratch, PROPAGATOR * bytes);

  /** Writes K_BC K*_EF H^B_E to `KHK`, for the matrix K with this index. */
  const multiplyByK = (H: Value, index: Value) =>
    k.loop(0, 16, (spins) => {
      const row = k.add(k.mul(index, 16), spins);
      const from = entry(H, k.lookUp('entries', row));
      const sign = k.broadcast('f64', k.element(k.argument('signs'), row, 8));
      const to = k.element(KHK, spins, 2 * bytes);
      for (let block = 0; block < PROPAGATOR; block += BLOCK) write(to, block, algebra.scale(read(from, block), sign));
    });

  /** Writes Q^{ad}, where `colours` is 3 a + d. */
  function diquark(G: Value, colours: Value): void {
    const table = k.element(k.argument('colours'), colours, 8 * 4);
    const blocks = SPINS.map((term) => [KHK, G].map((base, n) => entry(base, k.load('int', table, 8 * term + 4 * n))));
    k.loop(0, 4, (F) => {
      let sums: Complex[] = [];
      blocks.forEach(([ofH, ofG], term) => {
        const column = k.element(ofH, F, 2 * bytes);
        for (const C of SPINS) {
          const h = read(column, entryOf(C, 0));
          sums = SPINS.map((D) => {
            const product = algebra.times(h, read(ofG, entryOf(C, D)));
            return sums[D] ? (term < 2 ? algebra.add : algebra.sub)(sums[D], product) : product;
          });
        }
      });
      const row = k.element(Q, F, entryOf(1, 0) * bytes);
      for (const D of SPINS) write(row, entryOf(0, D), sums[D]);
    });
  }

  /** Twice the direct and exchange terms of one block of G. 2 P_DA is 1 where A is D or its partner under γt. */
  function traces(block: Value): Complex[] {
    const projected = (D: number, source: number) =>
      algebra.add(read(block, entryOf(D, source)), read(block, entryOf(GAMMA.GammaT.column[D], source)));
    const direct = algebra.times(
      total(SPINS.map((F) => read(Q, entryOf(F, F)))),
      total(SPINS.map((D) => projected(D, D))),
    );
    const exchange = total(
      SPINS.flatMap((F) => SPINS.map((D) => algebra.times(read(Q, entryOf(F, D)), projected(D, F)))),
    );
    return [direct, exchange];
  }

  k.loop(k.from, k.to, (group) => {
    const [G, H] = ['G', 'H'].map((name) => k.element(k.argument(name), group, PROPAGATOR * bytes));
    k.loop(0, k.argument('count'), (index) => {
      multiplyByK(H, index);
      const sums = SPINS.map(() => k.variable(k.constant('f64', 0)));
      k.loop(0, 9, (colours) => {
        diquark(G, colours);
        const parts = traces(k.element(G, colours, BLOCK * bytes)).flatMap(({ re, im }) => [re, im]);
        parts.forEach((part, n) => k.assign(sums[n], k.add(sums[n], part)));
      });
      const out = k.element(k.argument('terms'), k.add(k.mul(group, k.argument('count')), index), TERMS * bytes);
      sums.forEach((sum, n) => k.store(out, n * bytes, k.mul(sum, 0.5)));
    });
  });
}

export const baryonKernels = (width: number): Library<'contract'> => ({
  key: 'baryon',
  width,
  scratchBytes: (PROPAGATOR + BLOCK) * 4 * width,
  describe: () => ({ contract }),
});
