/** The kernels that move links, sources and solutions into the solver's gauge and layout, and back. */
import { SPINOR } from '../../../support/data/propagator.js';
import type { Library } from '../../../support/kernels/device.js';
import type { Builder, Value } from '../../../support/kernels/language.js';
import { COMPLEX_BYTES, MATRIX_BYTES, PairAlgebra } from '../../../support/lattice/pair-su3.js';
import { MATRIX } from '../../../support/lattice/su3.js';
import { HALF_LINK_BYTES, LINK_UNIT } from './half-storage.js';
import { LEGS, TIME_LEGS } from './hop.js';
import { range } from './storage.js';
import { SOURCE_BYTES } from './sweeps.js';

const COLOURS_BYTES = 3 * COMPLEX_BYTES;

/** Adding this to a double leaves the nearest integer in its low 32 bits. */
const ROUNDER = 1.5 * 2 ** 52;

const gAt = (k: Builder, site: Value) => k.element(k.argument('g'), site, MATRIX_BYTES);
const linksAt = (k: Builder, site: Value) => k.element(k.argument('links'), site, 4 * MATRIX_BYTES);

/** Computes g(x, t), the product of the time links from (x, 0) to (x, t). The items are the spatial sites x. */
function timeLines(k: Builder): void {
  const c = new PairAlgebra(k);
  const slice = k.argument('slice');
  k.loop(1, k.argument('T'), (t) =>
    k.loop(k.from, k.to, (x) => {
      const site = k.add(x, k.mul(t, slice));
      const before = k.sub(site, slice);
      const line = c.product(c.load(gAt(k, before)), c.load(k.add(linksAt(k, before), 3 * MATRIX_BYTES)));
      c.store(gAt(k, site), c.reunitarise(line));
    }),
  );
}

/** Writes g(x) U_μ(x) g†(x + μ) · phase as a leg of x, and its adjoint as a leg of x + μ. The items are sites. */
function legs(k: Builder): void {
  const c = new PairAlgebra(k);
  const legAt = (site: Value, leg: Value) =>
    k.element(k.argument('double'), k.add(k.mul(k.lookUp('slots', site), LEGS), leg), MATRIX_BYTES);
  k.loop(k.from, k.to, (item) =>
    k.loop(0, 4, (mu) => {
      const site = k.add(item, k.argument('first'));
      const next = k.lookUp('next', k.add(k.mul(site, LEGS), mu));
      const link = c.load(k.element(linksAt(k, site), mu, MATRIX_BYTES));
      const rotated = c.product(c.product(c.load(gAt(k, site)), link), c.adjoint(c.load(gAt(k, next))));
      const phased = c.scale(rotated, k.load('f64', k.element(k.argument('phases'), mu, COMPLEX_BYTES)));
      c.store(legAt(site, mu), phased);
      c.store(legAt(next, k.add(mu, 4)), c.adjoint(phased));
    }),
  );
}

/** In the first lane: 1 if a 16-bit link differs from the unit link at `unit`, and otherwise 0. */
function differs(k: Builder, link: Value): Value {
  const offsets = range(Math.ceil(MATRIX / 4)).map((n) => Math.min(16 * n, HALF_LINK_BYTES - 16));
  const apart = offsets.map((at) => k.xor(k.load('i32', link, at), k.load('i32', k.argument('unit'), at)));
  const any = apart.reduce((a, b) => k.or(a, b));
  const all = [1, 2, 3].reduce((some, lane) => k.or(some, k.shuffle(any, any, [lane, 1, 2, 3])), any);
  return k.and(k.shiftRight(k.or(all, k.sub(k.constant('i32', 0), all)), 31), 1);
}

/** Rounds links to 16 bits. x + i y becomes the words (x, −y) and (y, x): two `dot16` then give a complex product. */
function pack(k: Builder): void {
  const c = new PairAlgebra(k);
  const words = (pairs: Value[]) => {
    const [a, b] = pairs.map((pair) => k.reinterpret('i32', k.add(k.mul(pair, LINK_UNIT), ROUNDER)));
    return k.shuffle(a, b, [0, 2, 4, 6]);
  };
  k.loop(k.from, k.to, (slot) => {
    const from = k.element(k.argument('double'), slot, LEGS * MATRIX_BYTES);
    const to = k.element(k.argument('half'), slot, LEGS * HALF_LINK_BYTES);
    k.loop(0, (LEGS * HALF_LINK_BYTES) / 16, (n) => {
      const pairs = [0, COMPLEX_BYTES].map((at) => k.load('f64', k.element(from, n, 2 * COMPLEX_BYTES), at));
      k.store(k.element(to, n, 16), 0, k.pack16(words(pairs), words(pairs.map(c.timesI))));
    });
    const flags = k.element(k.argument('notUnit'), slot, 4 * TIME_LEGS.length);
    TIME_LEGS.forEach((leg, n) => k.storeFirstLane(flags, 4 * n, differs(k, k.add(to, leg * HALF_LINK_BYTES))));
  });
}

/** ψ ← g ψ in place. The items are pairs of spinors, and `sites` gives the lattice site of each. */
function rotateSources(k: Builder): void {
  const c = new PairAlgebra(k);
  k.loop(k.from, k.to, (item) => {
    const g = c.load(gAt(k, k.lookUp('sites', item)));
    k.loop(0, 8, (spin) => {
      const at = k.element(k.element(k.argument('sources'), item, SOURCE_BYTES), spin, COLOURS_BYTES);
      c.storeRow(at, c.apply(g, c.loadRow(at)));
    });
  });
}

/**
 * out ← factor g† (P₊ y_plus + P₋ y_minus). The arguments `plus` and `minus` are the byte offsets of those two slices
 * within a row of y. The items are the places of one parity.
 */
function project(k: Builder): void {
  const c = new PairAlgebra(k);
  const rowBytes = k.argument('rowBytes');
  k.loop(k.from, k.to, (place) => {
    const site = k.lookUp('sites', place);
    const back = c.adjoint(c.load(gAt(k, site)));
    ['plus', 'minus'].forEach((slice, chirality) =>
      k.loop(2 * chirality, 2 * chirality + 2, (spin) => {
        const row = k.add(k.mul(place, SPINOR), k.mul(spin, 6));
        const start = k.add(k.argument('y'), k.argument(slice));
        const part = (n: number) => k.broadcast('f64', k.add(start, k.mul(k.add(row, n), rowBytes)));
        const colours = [0, 2, 4].map((n) => k.shuffle(part(n), part(n + 1), [0, 3]));
        // Adding zero turns −0 into 0, so that equal fields have equal digests.
        const rotated = c.apply(back, colours).map((pair) => k.add(k.mul(pair, k.argument('factor', 'f64')), 0));
        c.storeRow(k.element(k.element(k.argument('out'), site, 8 * SPINOR), spin, COLOURS_BYTES), rotated);
      }),
    );
  });
}

export const linkKernels = {
  key: 'links',
  width: 4,
  scratchBytes: 0,
  describe: () => ({ timeLines, legs, pack, rotateSources, project }),
} satisfies Library<string>;
