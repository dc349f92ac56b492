/**
 * Coulomb gauge fixing in double precision, with a time slice in each lane. The links stay as they are, and only the
 * transformation g changes: U′_i(x) = g(x) U_i(x) g†(x + î).
 */
import type { Library } from '../../support/kernels/device.js';
import type { Builder, Value } from '../../support/kernels/language.js';
import { MATRIX } from '../../support/lattice/su3.js';
import { matrixOf, SUBGROUPS, THREE, VectorAlgebra } from '../../support/lattice/vector-su3.js';
import type { Complex, Matrix, Subgroup } from '../../support/lattice/vector-su3.js';

const ROW = MATRIX / 3;

/** Matrices are laid out as in lattice/su3.ts, with a vector in place of each number. */
const gAt = (k: Builder, site: Value) => k.element(k.argument('g'), site, MATRIX * k.vectorBytes);

/** S(x) = Σ_i g(x + î) U_i†(x) + g(x − î) U_i(x − î). The terms of Σ Re tr U′ with g(x) in them are Re tr(g S†). */
function neighbourSum(k: Builder, site: Value): Matrix {
  const algebra = new VectorAlgebra(k);
  const linksAt = (x: Value) => k.element(k.argument('links'), x, 3 * MATRIX * k.vectorBytes);
  const neighbours = k.element(k.argument('next'), site, 32);
  k.loop(0, 3, (row) => {
    const rowOf = (matrix: Value) => k.element(matrix, row, ROW * k.vectorBytes);
    const sum = THREE.map(() => ({ re: k.variable(k.constant('f64', 0)), im: k.variable(k.constant('f64', 0)) }));
    const accumulate = (x: Value, term: (g: Complex, n: number, column: number) => Complex) => {
      const address = rowOf(gAt(k, x));
      const g = THREE.map((n) => algebra.load(address, n));
      sum.forEach((total, column) => {
        const product = algebra.sumOfThree((n) => term(g[n], n, column));
        for (const part of ['re', 'im'] as const) k.assign(total[part], k.add(total[part], product[part]));
      });
    };
    k.loop(0, 3, (i) => {
      const [ahead, behind] = [0, 16].map((offset) => k.load('int', k.element(neighbours, i, 4), offset));
      const [leaving, arriving] = [site, behind].map((x) => k.element(linksAt(x), i, MATRIX * k.vectorBytes));
      accumulate(ahead, (g, n, column) => algebra.conjugateTimes(algebra.load(leaving, 3 * column + n), g));
      accumulate(behind, (g, n, column) => algebra.times(g, algebra.load(arriving, 3 * n + column)));
    });
    algebra.storeRows(rowOf(k.scratch), [sum]);
  });
  return algebra.loadMatrix(k.scratch);
}

/**
 * Rotates g beyond the maximum in an SU(2) subgroup: small angles by the factor ω, and large ones by less, so that
 * Σ Re tr U′ never falls (Mandula and Ogilvie, Phys. Lett. B248, 156).
 */
function relaxSubgroup(k: Builder, g: Matrix, s: Matrix, subgroup: Subgroup, withDiagonal: boolean): Matrix {
  const algebra = new VectorAlgebra(k);
  const [v0, diagonal, ...offDiagonal] = algebra.alignment(g, s, subgroup);
  const axis = [withDiagonal ? diagonal : k.constant('f64', 0), ...offDiagonal];
  const along = k.mul(v0, v0);
  const across = algebra.sumOfSquares(axis);
  const stretched = k.add(k.mul(along, k.argument('omega', 'f64')), across);
  const r = [k.mul(v0, k.add(along, across)), ...axis.map((part) => k.mul(part, stretched))];
  const factor = algebra.inverseNorm(r);
  const unit = r.map((part) => k.mul(part, factor));
  return algebra.rotate(unit, g, subgroup);
}

/** Over-relaxes g along diag(z, z, z*²), z = exp(iφ). The angle is ω times the slope over a bound on the curvature. */
function relaxHypercharge(k: Builder, g: Matrix, s: Matrix): Matrix {
  const algebra = new VectorAlgebra(k);
  const [w0, w1, lower] = THREE.map((i) => algebra.inner(s[i], g[i]));
  const upper = algebra.add(w0, w1);
  const modulus = ({ re, im }: Complex) => k.sqrt(algebra.sumOfSquares([re, im]));
  const slope = k.mul(k.sub(k.mul(lower.im, 2), upper.im), k.argument('omega', 'f64'));
  const curvature = k.add(k.add(modulus(upper), k.mul(modulus(lower), 4)), 1e-18);
  const z = algebra.scale({ re: curvature, im: slope }, algebra.inverseNorm([curvature, slope]));
  const square = algebra.times(z, z);
  return matrixOf((i, j) => (i < 2 ? algebra.times(z, g[i][j]) : algebra.conjugateTimes(square, g[i][j])));
}

/**
 * Over-relaxes g at `sites`, which have one parity, once along each of the eight generators. Three whole subgroups
 * would reflect three times in the plane of the two diagonal generators, and leave one direction in it unrelaxed.
 */
function relax(k: Builder): void {
  const algebra = new VectorAlgebra(k);
  k.loop(k.from, k.to, (item) => {
    const site = k.lookUp('sites', item);
    const s = neighbourSum(k, site);
    const start = algebra.loadMatrix(gAt(k, site));
    const rotated = SUBGROUPS.reduce((g, subgroup, n) => relaxSubgroup(k, g, s, subgroup, n === 0), start);
    algebra.storeRows(gAt(k, site), relaxHypercharge(k, rotated, s));
  });
}

/** Projects g back onto SU(3), to remove its rounding errors. */
function project(k: Builder): void {
  const algebra = new VectorAlgebra(k);
  k.loop(k.from, k.to, (site) => {
    const g = gAt(k, site);
    algebra.storeRows(g, algebra.reunitarise(algebra.loadMatrix(g)));
  });
}

/** Writes each block's Σ tr(Δ Δ†) to `sums`. Δ is the traceless anti-Hermitian part of g S†. */
function divergence(k: Builder): void {
  const algebra = new VectorAlgebra(k);
  const total = k.variable(k.constant('f64', 0));
  k.loop(k.from, k.to, (site) => {
    const s = neighbourSum(k, site);
    const g = algebra.loadMatrix(gAt(k, site));
    const diagonal = THREE.map((i) => algebra.inner(s[i], g[i]).im);
    const trace = k.div(k.add(k.add(diagonal[0], diagonal[1]), diagonal[2]), 3);
    const above = SUBGROUPS.map(([i, j]) => algebra.sub(algebra.inner(s[j], g[i]), algebra.inner(g[j], s[i])));
    const onDiagonal = algebra.sumOfSquares(diagonal.map((entry) => k.sub(entry, trace)));
    const offDiagonal = k.mul(algebra.sumOfSquares(above.flatMap(({ re, im }) => [re, im])), 0.5);
    k.assign(total, k.add(total, k.add(onDiagonal, offDiagonal)));
  });
  k.store(k.element(k.argument('sums'), k.block, k.vectorBytes), 0, total);
}

export const fixingKernels = (width: number): Library<'relax' | 'project' | 'divergence'> => ({
  key: 'Coulomb gauge',
  width,
  scratchBytes: MATRIX * 4 * width,
  describe: () => ({ relax, project, divergence }),
});
