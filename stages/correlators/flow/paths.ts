/** Products of links along paths, in the kernel language. A vector holds the same number of several distant sites. */
import type { Builder, Value } from '../../support/kernels/language.js';
import { matrixOf, THREE, VectorAlgebra, type Complex, type Matrix } from '../../support/lattice/vector-su3.js';
import { MATRIX } from '../../support/lattice/su3.js';

/** One step of a path: a direction, and whether it is taken forward. */
export type Step = [direction: Value, forward: boolean];

/** The entries of a matrix, which are loaded anew at each use: that costs less than spilling them. */
type Entries = (row: number, column: number) => Complex;

export class Paths {
  readonly algebra: VectorAlgebra;
  /** The bytes of a vector. */
  readonly bytes: number;

  constructor(private readonly k: Builder) {
    this.algebra = new VectorAlgebra(k);
    this.bytes = 4 * k.width;
  }

  /** Where the `vectors` vectors of one link begin in a field. */
  address = (field: string, site: Value, direction: Value, vectors = MATRIX): Value =>
    this.k.element(this.k.argument(field), this.k.element(direction, site, 4), vectors * this.bytes);

  entries =
    (address: Value): Entries =>
    (row, column) => ({
      re: this.k.load('f64', address, (6 * row + 2 * column) * this.bytes),
      im: this.k.load('f64', address, (6 * row + 2 * column + 1) * this.bytes),
    });

  /** With `add`, on top of what is there. */
  store(address: Value, matrix: Matrix, add = false): void {
    matrix.flat().forEach((entry, n) => {
      const { re, im } = add ? this.algebra.add(entry, this.entries(address)(Math.floor(n / 3), n % 3)) : entry;
      this.k.store(address, 2 * n * this.bytes, re);
      this.k.store(address, (2 * n + 1) * this.bytes, im);
    });
  }

  /** A row times a matrix, or times its adjoint. */
  rowTimes(row: Complex[], matrix: Entries, adjoint = false): Complex[] {
    const { algebra } = this;
    return THREE.map((column) =>
      algebra.sumOfThree((n) =>
        adjoint ? algebra.conjugateTimes(matrix(column, n), row[n]) : algebra.times(row[n], matrix(n, column)),
      ),
    );
  }

  /** The matrix of SU(3) with these two rows, to the same bits as by `completeThirdRow`. */
  completed([a, b]: Complex[][]): Matrix {
    const third = THREE.map((n) => {
      const p = (n + 1) % 3;
      const q = (n + 2) % 3;
      const plus = this.algebra.times(a[p], b[q]);
      const minus = this.algebra.times(a[q], b[p]);
      return { re: this.k.sub(plus.re, minus.re), im: this.k.sub(minus.im, plus.im) };
    });
    return [a, b, third];
  }

  neighbour = (site: Value, [direction, forward]: Step): Value =>
    this.k.load(
      'int',
      this.k.element(this.k.argument('next'), this.k.element(direction, site, 8), 4),
      forward ? 0 : 16,
    );

  /** The product of the links from `site` on. Two rows go through the path, one at a time, so as to stay in registers. */
  product(site: Value, steps: Step[]): Matrix {
    const [first, ...rest] = steps.map((step) => {
      const [direction, forward] = step;
      const from = site;
      site = this.neighbour(site, step);
      return { link: this.entries(this.address('links', forward ? from : site, direction)), adjoint: !forward };
    });
    const start = (row: number) =>
      THREE.map((n) => (first.adjoint ? this.algebra.conjugate(first.link(n, row)) : first.link(row, n)));
    return this.completed(
      [0, 1].map((row) => rest.reduce((sofar, { link, adjoint }) => this.rowTimes(sofar, link, adjoint), start(row))),
    );
  }

  clear(address: Value): void {
    const zero = this.k.constant('f64', 0);
    this.store(
      address,
      matrixOf(() => ({ re: zero, im: zero })),
    );
  }

  /**
   * The nine real numbers of M − M†, which is [[2ia, u, v], [−u*, 2ib, w], [−v*, −w*, 2ic]]: a, b, c, and then the two
   * parts of u, v and w.
   */
  antiHermitian(m: Entries): Value[] {
    const above = (row: number, column: number) => {
      const upper = m(row, column);
      const lower = m(column, row);
      return [this.k.sub(upper.re, lower.re), this.k.add(upper.im, lower.im)];
    };
    return [...THREE.map((n) => m(n, n).im), ...above(0, 1), ...above(0, 2), ...above(1, 2)];
  }
}
