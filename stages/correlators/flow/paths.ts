/** Products of links along paths, in the kernel language. Each lane of a vector works on a different slab. */
import type { Builder, Value } from '../../support/kernels/language.js';
import { THREE, VectorAlgebra, type Complex, type Matrix } from '../../support/lattice/vector-su3.js';
import { MATRIX } from '../../support/lattice/su3.js';

/** One step of a path: a direction, and whether it is taken forward. */
export type PathStep = [direction: Value, forward: boolean];

/** The entries of a matrix. They are loaded again at each use, which costs less than spilling registers. */
type Entries = (row: number, column: number) => Complex;

export class Paths {
  readonly algebra: VectorAlgebra;

  constructor(private readonly k: Builder) {
    this.algebra = new VectorAlgebra(k);
  }

  /** The address of one link in a field that has `vectors` vectors for each link. */
  address = (field: string, site: Value, direction: Value, vectors = MATRIX): Value =>
    this.k.element(this.k.argument(field), this.k.element(direction, site, 4), vectors * this.k.vectorBytes);

  entries(address: Value): Entries {
    return (row, column) => this.algebra.load(address, 3 * row + column);
  }

  /** With `add`, the matrix is added to the one at the address. */
  store(address: Value, matrix: Matrix, add = false): void {
    const { algebra } = this;
    for (const [n, entry] of matrix.flat().entries())
      algebra.store(address, n, add ? algebra.add(entry, algebra.load(address, n)) : entry);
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

  /** The SU(3) matrix with these first two rows. It has the same bits as `completeThirdRow` gives. */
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

  neighbour(site: Value, [direction, forward]: PathStep): Value {
    const { k } = this;
    return k.load('int', k.element(k.argument('next'), k.element(direction, site, 8), 4), forward ? 0 : 16);
  }

  /** The product of the links along a path. Two rows are carried along it one at a time, to stay in registers. */
  product(site: Value, steps: PathStep[]): Matrix {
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
    for (let n = 0; n < 9; n++) this.algebra.store(address, n, { re: zero, im: zero });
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
