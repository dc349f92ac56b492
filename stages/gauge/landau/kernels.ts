/**
 * The kernels of Landau gauge fixing, in double precision. The links stay as they are, and only the transformation g
 * changes: U′_μ(x) = g(x) U_μ(x) g†(x + μ̂). See layout.ts for where the numbers are.
 */
import type { Library } from '../../support/kernels/device.js';
import type { Builder, Value } from '../../support/kernels/language.js';
import { MATRIX } from '../../support/lattice/su3.js';
import { matrixOf, SUBGROUPS, THREE, VectorAlgebra } from '../../support/lattice/vector-su3.js';
import type { Complex, Matrix } from '../../support/lattice/vector-su3.js';
import { divideByLaplacian, transformSpace, transformTime } from './fourier.js';
import { LINKS, loadComponents, segmentAt, storeComponents } from './layout.js';

const CACHE_LINE = 64;
const SQRT1_6 = Math.sqrt(1 / 6);

/** The components of the traceless anti-Hermitian part A of w, in a basis in which their squares add up to tr(A A†). */
function componentsOf(k: Builder, w: Matrix): Value[] {
  const [a, b, c] = THREE.map((i) => w[i][i].im);
  const offDiagonal = SUBGROUPS.flatMap(([i, j]) => [k.sub(w[i][j].re, w[j][i].re), k.add(w[i][j].im, w[j][i].im)]);
  const hypercharge = k.mul(k.sub(k.add(a, b), k.add(c, c)), SQRT1_6);
  return [hypercharge, ...[k.sub(a, b), ...offDiagonal].map((part) => k.mul(part, Math.SQRT1_2))];
}

/** The matrix 1 + A, from the components of A. */
function onePlus(k: Builder, [hypercharge, ...others]: Value[]): Matrix {
  const y = k.mul(hypercharge, SQRT1_6);
  const [isospin, ...offDiagonal] = others.map((part) => k.mul(part, Math.SQRT1_2));
  const diagonal = [k.add(y, isospin), k.sub(y, isospin), k.mul(y, -2)];
  return matrixOf((row, column) => {
    if (row === column) return { re: k.constant('f64', 1), im: diagonal[row] };
    const n = SUBGROUPS.findIndex((pair) => pair.includes(row) && pair.includes(column));
    const [re, im] = offDiagonal.slice(2 * n);
    return { re: row < column ? re : k.mul(re, -1), im };
  });
}

/** The address of number `n` of the matrix of g at `address`. */
const numberOfG = (k: Builder, address: Value, n: Value | number) => k.add(address, k.mul(k.argument('rowBytes'), n));

/** The address of the halo before g's first number at a spatial site. */
const haloOfG = (k: Builder, site: Value) => numberOfG(k, k.argument('g'), k.mul(site, MATRIX));

const gAt = (k: Builder, site: Value, segment: Value) => k.element(haloOfG(k, site), k.add(segment, 1), k.vectorBytes);

const loadRowOfG = (k: Builder, address: Value, row: Value | number): Complex[] => {
  const start = numberOfG(k, address, typeof row === 'number' ? 6 * row : k.mul(row, 6));
  const number = (n: number) => k.load('f64', numberOfG(k, start, n));
  return THREE.map((column) => ({ re: number(2 * column), im: number(2 * column + 1) }));
};

/** Asks early for the next segment's row of g and of a link. The processor does not foresee so many streams of addresses. */
function prefetchRow(k: Builder, g: Value, link: Value, row: Value): void {
  const rowBytes = 6 * k.vectorBytes;
  const nextLink = k.add(link, LINKS * MATRIX * k.vectorBytes);
  const rowOfLink = k.element(nextLink, row, rowBytes);
  for (let offset = 0; offset < rowBytes; offset += CACHE_LINE) k.prefetch(rowOfLink, offset);
  const rowOfG = numberOfG(k, g, k.mul(row, 6));
  for (let n = 0; n < 6; n++) k.prefetch(numberOfG(k, rowOfG, n), CACHE_LINE);
}

/** S(x) = Σ_μ g(x + μ̂) U_μ†(x) + g(x − μ̂) U_μ(x − μ̂). The terms of Σ Re tr U′ with g(x) in them are Re tr(g S†). */
function neighbourSum(k: Builder, site: Value, segment: Value): Matrix {
  const algebra = new VectorAlgebra(k);
  const link = (x: Value, which: number) =>
    k.add(segmentAt(k, 'links', x, segment, LINKS * MATRIX), which * MATRIX * k.vectorBytes);
  const neighbour = (entry: number) => k.lookUp('next', k.add(k.mul(site, 8), entry));
  const here = gAt(k, site, segment);
  const terms = [
    ...THREE.map((i) => ({ g: gAt(k, neighbour(i), segment), u: link(site, i), isAhead: true })),
    ...THREE.map((i) => ({ g: gAt(k, neighbour(4 + i), segment), u: link(neighbour(4 + i), i), isAhead: false })),
    { g: k.add(here, 8), u: link(site, 3), isAhead: true },
    { g: k.sub(here, 8), u: link(site, 4), isAhead: false },
  ];
  k.loop(0, 3, (row) => {
    let sum: Complex[] | undefined;
    for (const { g, u, isAhead } of terms) {
      prefetchRow(k, g, u, row);
      const left = loadRowOfG(k, g, row);
      const product = THREE.map((column) =>
        algebra.sumOfThree((n) =>
          isAhead
            ? algebra.conjugateTimes(algebra.load(u, 3 * column + n), left[n])
            : algebra.times(left[n], algebra.load(u, 3 * n + column)),
        ),
      );
      sum = sum?.map((entry, column) => algebra.add(entry, product[column])) ?? product;
    }
    algebra.storeRows(k.element(k.scratch, row, 6 * k.vectorBytes), [sum as Complex[]]);
  });
  return algebra.loadMatrix(k.scratch);
}

const eachSegment = (k: Builder, visit: (site: Value, segment: Value) => void) =>
  k.loop(k.from, k.to, (site) => k.loop(0, k.argument('segments'), (segment) => visit(site, segment)));

/** The gradient of Σ Re tr U′, which is −Δ: the traceless anti-Hermitian part of S g†. */
function gradient(k: Builder): void {
  const algebra = new VectorAlgebra(k);
  eachSegment(k, (site, segment) => {
    const s = neighbourSum(k, site, segment);
    const g = THREE.map((row) => loadRowOfG(k, gAt(k, site, segment), row));
    const product = matrixOf((row, column) => algebra.inner(g[column], s[row]));
    storeComponents(k, segmentAt(k, 'gradient', site, segment), componentsOf(k, product));
  });
}

/** g ← (1 + step · direction) g, projected onto SU(3). */
function move(k: Builder): void {
  const algebra = new VectorAlgebra(k);
  eachSegment(k, (site, segment) => {
    const direction = loadComponents(k, segmentAt(k, 'direction', site, segment));
    const scaled = direction.map((part) => k.mul(part, k.argument('step', 'f64')));
    const rotation = onePlus(k, scaled);
    const address = gAt(k, site, segment);
    const g = THREE.map((row) => loadRowOfG(k, address, row));
    const moved = matrixOf((row, column) => algebra.sumOfThree((n) => algebra.times(rotation[row][n], g[n][column])));
    const entries = algebra.reunitarise(moved).flat();
    entries.flatMap(({ re, im }) => [re, im]).forEach((value, n) => k.store(numberOfG(k, address, n), 0, value));
  });
  k.loop(k.from, k.to, (site) =>
    k.loop(0, MATRIX, (n) => {
      const start = numberOfG(k, haloOfG(k, site), n);
      const onePeriodOn = k.element(start, k.argument('T'), 8);
      k.store(onePeriodOn, k.vectorBytes, k.load('f64', start, k.vectorBytes));
      k.store(start, 0, k.load('f64', onePeriodOn));
    }),
  );
}

/** direction ← preconditioned + β direction */
function turn(k: Builder): void {
  eachSegment(k, (site, segment) => {
    const address = segmentAt(k, 'direction', site, segment);
    const kept = loadComponents(k, address).map((part) => k.mul(part, k.argument('beta', 'f64')));
    const added = loadComponents(k, segmentAt(k, 'preconditioned', site, segment));
    const sum = kept.map((part, a) => k.add(part, added[a]));
    storeComponents(k, address, sum);
  });
}

/** Writes Σ gradient · other to `sums`, for each block and time slice. */
function overlap(k: Builder): void {
  k.loop(0, k.argument('segments'), (segment) => {
    const total = k.variable(k.constant('f64', 0));
    k.loop(k.from, k.to, (site) => {
      const [left, right] = ['gradient', 'other'].map((field) => loadComponents(k, segmentAt(k, field, site, segment)));
      const products = left.map((part, a) => k.mul(part, right[a]));
      const sum = products.reduce((a, b) => k.add(a, b));
      k.assign(total, k.add(total, sum));
    });
    k.store(segmentAt(k, 'sums', k.block, segment, 1), 0, total);
  });
}

const KERNELS = { gradient, move, turn, overlap, transformSpace, transformTime, divideByLaplacian };

export const landauKernels = (width: number): Library<keyof typeof KERNELS> => ({
  key: 'Landau gauge',
  width,
  scratchBytes: MATRIX * 4 * width,
  describe: () => KERNELS,
});
