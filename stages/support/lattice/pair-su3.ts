/** SU(3) in the kernel language, on matrices as a gauge field stores them: one vector is one pair (re, im). */
import type { Builder, Value } from '../kernels/language.js';
import { THREE } from './vector-su3.js';

export const COMPLEX_BYTES = 16;
export const MATRIX_BYTES = 9 * COMPLEX_BYTES;

type Row = Value[];

export class PairAlgebra {
  /** (1, −1) */
  private readonly signs: Value;

  constructor(private readonly k: Builder) {
    this.signs = k.shuffle(k.constant('f64', 1), k.constant('f64', -1), [0, 3]);
  }

  loadRow = (at: Value, offset = 0): Row => THREE.map((n) => this.k.load('f64', at, offset + COMPLEX_BYTES * n));
  storeRow = (at: Value, row: Row, offset = 0) =>
    row.forEach((z, n) => this.k.store(at, offset + COMPLEX_BYTES * n, z));
  load = (at: Value): Row[] => THREE.map((n) => this.loadRow(at, 3 * COMPLEX_BYTES * n));
  store = (at: Value, u: Row[]) => u.forEach((row, n) => this.storeRow(at, row, 3 * COMPLEX_BYTES * n));

  conjugate = (z: Value) => this.k.mul(z, this.signs);
  timesI = (z: Value) => this.swap(this.conjugate(z));
  timesMinusI = (z: Value) => this.conjugate(this.swap(z));
  times = (a: Value, b: Value) => this.apply([[a]], [b])[0];
  /** (re, re) and (im, im) */
  parts = (z: Value) => [0, 1].map((part) => this.k.shuffle(z, z, [part, part]));
  adjoint = (u: Row[]): Row[] => THREE.map((row) => THREE.map((column) => this.conjugate(u[column][row])));

  /** Each element times z. */
  scale = (u: Row[], z: Value): Row[] => u.flatMap((row) => this.product([[z]], [row]));

  /** The matrix product, for any compatible shapes. */
  product(a: Row[], b: Row[]): Row[] {
    const { add, mul, shuffle } = this.k;
    const turned = b.map((row) => row.map(this.timesI));
    return a.map((row) => {
      const [re, im] = [0, 1].map((part) => row.map((z) => shuffle(z, z, [part, part])));
      return b[0].map((_, j) =>
        b.map((_, n) => add(mul(re[n], b[n][j]), mul(im[n], turned[n][j]))).reduce((sum, term) => add(sum, term)),
      );
    });
  }

  /** Σ aₙ bₙ over pairs of rows, without conjugation. Summing the real products first costs less than `times` does. */
  sumOfProducts(rows: Iterable<[Row, Row]>): Value {
    const { add, mul, shuffle } = this.k;
    let sums: Value[] = [];
    for (const [a, b] of rows)
      for (const [n, z] of a.entries()) {
        const products = [mul(z, b[n]), mul(z, this.swap(b[n]))];
        sums = sums.length > 0 ? sums.map((sum, part) => add(sum, products[part])) : products;
      }
    const straight = this.conjugate(sums[0]);
    const crossed = sums[1];
    return add(shuffle(straight, crossed, [0, 2]), shuffle(straight, crossed, [1, 3]));
  }

  /** u times a column. */
  apply(u: Row[], column: Row): Row {
    const matrix = column.map((z) => [z]);
    return this.product(u, matrix).flat();
  }

  /** Projects onto SU(3) by Gram–Schmidt on the rows. */
  reunitarise(u: Row[]): Row[] {
    const { sub } = this.k;
    const first = this.normalised(u[0]);
    const [overlap] = this.apply([u[1]], first.map(this.conjugate));
    const second = this.normalised(u[1].map((z, n) => sub(z, this.times(overlap, first[n]))));
    const third = THREE.map((n) => {
      const p = (n + 1) % 3;
      const q = (n + 2) % 3;
      return this.conjugate(sub(this.times(first[p], second[q]), this.times(first[q], second[p])));
    });
    return [first, second, third];
  }

  private swap = (z: Value) => this.k.shuffle(z, z, [1, 0]);

  private normalised(row: Row): Row {
    const { add, mul, div, sqrt } = this.k;
    const squares = row.map((z) => mul(z, z)).reduce((sum, term) => add(sum, term));
    const length = sqrt(add(squares, this.swap(squares)));
    return row.map((z) => div(z, length));
  }
}
