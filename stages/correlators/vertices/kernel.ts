/**
 * Sums over the sites of a time slice: the legs G₁ and G₂, the bilinears B_Γ = Ḡ₂ Γ G₁, and W_abcd = Σ_Γ B_ab B_cd over the
 * Γ of each class, for a < c. Nearly all the work is in W. So the bilinears of a few sites are kept in scratch memory,
 * and W is a matrix product over those sites and Γ, with a tile of its entries in registers.
 */
import { fieldAt, SPINOR_BYTES } from '../../support/contraction/slices.js';
import { CLASSES, INDEX_PAIRS, MATRIX_ENTRIES, SPIN_COLOUR } from '../../support/data/vertices.js';
import type { Library } from '../../support/kernels/device.js';
import type { Builder, Value } from '../../support/kernels/language.js';
import { GAMMA } from '../../support/lattice/gamma.js';
import { COMPLEX_BYTES, PairAlgebra } from '../../support/lattice/pair-su3.js';
import { THREE } from '../../support/lattice/vector-su3.js';

/** The sites whose bilinears are kept at once. All extents are even, so this divides the sites of a time slice. */
export const GROUP = 8;

/** The gamma matrices, class after class. */
export const GAMMAS = Object.values(CLASSES).flat();

/** The sums of one time slice are 12 × 12 matrices. These are the places of the first leg, bilinear and W among them. */
export const SUMS = { legs: 0, bilinears: 2, fourQuark: 2 + GAMMAS.length };
export const MATRICES_PER_SLICE = SUMS.fourQuark + Object.keys(CLASSES).length * INDEX_PAIRS.length;

const MATRIX_BYTES = MATRIX_ENTRIES * COMPLEX_BYTES;

/** Scratch memory has the columns of G₁ and G₂ at one site, and then B_ab, indexed by a, Γ, site and b. */
const BILINEARS_AT = 2 * MATRIX_BYTES;
const ROW_BYTES = GAMMAS.length * GROUP * SPINOR_BYTES;

/** The extent in b and in d of a tile of W. Its twelve sums leave four of sixteen registers for the factors. */
const TILE = { b: [0, 1], d: [0, 1, 2] };

const SPINS = [0, 1, 2, 3];

function addTo(k: Builder, address: Value, offset: number, term: Value): void {
  k.store(address, offset, k.add(k.load('f64', address, offset), term));
}

/** Writes G₁ and G₂ to scratch memory, by dividing the solutions by the phases of their sources, and adds them to the legs. */
function readLegs(k: Builder, algebra: PairAlgebra, slice: Value, site: Value, sums: Value): void {
  const latticeSite = k.add(k.mul(k.add(slice, k.argument('firstSlice')), k.argument('sites')), site);
  for (const [leg, wave] of ['incomingWave', 'outgoingWave'].entries()) {
    const phase = k.load('f64', k.element(k.argument(wave), latticeSite, COMPLEX_BYTES));
    k.loop(0, SPIN_COLOUR, (column) => {
      const field = k.add(column, leg * SPIN_COLOUR);
      const solution = k.element(fieldAt(k, field, slice), site, SPINOR_BYTES);
      const copy = k.element(k.scratch, field, SPINOR_BYTES);
      const sum = k.element(k.add(sums, (SUMS.legs + leg) * MATRIX_BYTES), column, COMPLEX_BYTES);
      for (let row = 0; row < SPIN_COLOUR; row++) {
        const entry = algebra.times(phase, k.load('f64', solution, row * COMPLEX_BYTES));
        k.store(copy, row * COMPLEX_BYTES, entry);
        addTo(k, sum, row * SPINOR_BYTES, entry);
      }
    });
  }
}

/** Writes B_ab = (γ₅)_aa Σ_α (γ₅)_αα (G₂)_αa* (Γ G₁)_αb to scratch memory for every Γ, and adds it to the sums. */
function formBilinears(k: Builder, algebra: PairAlgebra, siteInGroup: Value, sums: Value): void {
  const bySpin = (spinor: Value) => SPINS.map((spin) => algebra.loadRow(spinor, 3 * spin * COMPLEX_BYTES));
  const bilinears = k.element(k.add(k.scratch, BILINEARS_AT), siteInGroup, SPINOR_BYTES);

  /** `chirality` is that of a: 0 where γ₅ is 1, and 1 where it is −1. */
  function formEntry(a: Value, b: Value, chirality: number): void {
    const outgoing = bySpin(k.element(k.add(k.scratch, MATRIX_BYTES), a, SPINOR_BYTES));
    const incoming = bySpin(k.element(k.scratch, b, SPINOR_BYTES));
    const overlaps = algebra.product(
      outgoing.map((colours) => colours.map(algebra.conjugate)),
      THREE.map((colour) => incoming.map((colours) => colours[colour])),
    );
    const kept = k.element(k.element(bilinears, a, ROW_BYTES), b, COMPLEX_BYTES);
    const sum = k.element(k.element(sums, a, SPINOR_BYTES), b, COMPLEX_BYTES);
    for (const [place, name] of GAMMAS.entries()) {
      const { column, power } = GAMMA[name];
      const terms = SPINS.map((alpha) => {
        const powerOfI = (power[alpha] + 2 * (chirality + (alpha >> 1))) % 4;
        const overlap = overlaps[alpha][column[alpha]];
        const turned = powerOfI % 2 ? algebra.timesI(overlap) : overlap;
        return powerOfI < 2 ? turned : k.mul(turned, -1);
      });
      const entry = terms.reduce((total, term) => k.add(total, term));
      k.store(kept, place * GROUP * SPINOR_BYTES, entry);
      addTo(k, sum, (SUMS.bilinears + place) * MATRIX_BYTES, entry);
    }
  }

  for (const chirality of [0, 1])
    k.loop(6 * chirality, 6 * chirality + 6, (a) => k.loop(0, SPIN_COLOUR, (b) => formEntry(a, b, chirality)));
}

/** W_bd += Σ_n first_nb second_nd, for `count` rows n. */
function addOuterProducts(k: Builder, algebra: PairAlgebra, first: Value, second: Value, count: number, W: Value) {
  const zero = k.constant('f64', 0);

  function addTile(b: Value, d: Value): void {
    // The products with the real and the imaginary parts of the second factor are summed apart, which needs no shuffle.
    const tile = TILE.d.flatMap((j) => TILE.b.map((i) => ({ i, j, parts: [k.variable(zero), k.variable(zero)] })));
    const left = k.element(first, b, COMPLEX_BYTES);
    const right = k.element(second, d, COMPLEX_BYTES);
    k.loop(0, count, (n) => {
      const leftRow = k.element(left, n, SPINOR_BYTES);
      const rightRow = k.element(right, n, SPINOR_BYTES);
      const factors = TILE.b.map((i) => k.load('f64', leftRow, i * COMPLEX_BYTES));
      for (const j of TILE.d)
        for (const part of [0, 1]) {
          const weight = k.broadcast('f64', rightRow, j * COMPLEX_BYTES + 8 * part);
          for (const { i, parts } of tile.filter((entry) => entry.j === j))
            k.assign(parts[part], k.add(parts[part], k.mul(factors[i], weight)));
        }
    });
    const corner = k.element(k.element(W, b, SPINOR_BYTES), d, COMPLEX_BYTES);
    for (const { i, j, parts } of tile)
      addTo(k, corner, i * SPINOR_BYTES + j * COMPLEX_BYTES, k.add(parts[0], algebra.timesI(parts[1])));
  }

  k.loop(0, SPIN_COLOUR / TILE.b.length, (row) =>
    k.loop(0, SPIN_COLOUR / TILE.d.length, (column) =>
      addTile(k.mul(row, TILE.b.length), k.mul(column, TILE.d.length)),
    ),
  );
}

/** Adds the bilinears that are in scratch memory to W. The table `pairs` has a and c of each pair. */
function addFourQuark(k: Builder, algebra: PairAlgebra, sums: Value): void {
  for (const [place, members] of Object.values(CLASSES).entries()) {
    const bilinears = k.add(k.scratch, BILINEARS_AT + GAMMAS.indexOf(members[0]) * GROUP * SPINOR_BYTES);
    const ofClass = k.add(sums, (SUMS.fourQuark + place * INDEX_PAIRS.length) * MATRIX_BYTES);
    k.loop(0, INDEX_PAIRS.length, (pair) => {
      const indices = k.element(k.argument('pairs'), pair, 8);
      const [rowA, rowC] = [0, 4].map((at) => k.element(bilinears, k.load('int', indices, at), ROW_BYTES));
      addOuterProducts(k, algebra, rowA, rowC, members.length * GROUP, k.element(ofClass, pair, MATRIX_BYTES));
    });
  }
}

/** The items are time slices, of so many `groups` of sites. The fields are the incoming columns, and then the outgoing. */
function contract(k: Builder): void {
  const algebra = new PairAlgebra(k);
  k.loop(k.from, k.to, (slice) => {
    const latticeSlice = k.add(slice, k.argument('firstSlice'));
    const sums = k.element(k.argument('sums'), latticeSlice, MATRICES_PER_SLICE * MATRIX_BYTES);
    k.loop(0, k.argument('groups'), (group) => {
      k.loop(0, GROUP, (siteInGroup) => {
        readLegs(k, algebra, slice, k.add(k.mul(group, GROUP), siteInGroup), sums);
        formBilinears(k, algebra, siteInGroup, sums);
      });
      addFourQuark(k, algebra, sums);
    });
  });
}

export const vertexKernels = {
  key: 'vertices',
  width: 4,
  scratchBytes: BILINEARS_AT + SPIN_COLOUR * ROW_BYTES,
  describe: () => ({ contract }),
} satisfies Library<string>;
