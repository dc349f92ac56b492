/** SU(3) and its SU(2) subgroups in the kernel language, with an independent matrix in each lane. */
import type { Builder, Value } from '../kernels/language.js';

export interface Complex {
  re: Value;
  im: Value;
}

/** Three rows of three. */
export type Matrix = Complex[][];

/** The matrix [[a, b], [−b*, a*]] as (Re a, Im a, Re b, Im b). With norm 1 it is in SU(2). */
export type Quaternion = Value[];

/** The two rows that an SU(2) subgroup mixes. */
export type Subgroup = readonly [number, number];

export const THREE = [0, 1, 2];

export const SUBGROUPS: Subgroup[] = [
  [0, 1],
  [1, 2],
  [0, 2],
];

export const matrixOf = (entry: (row: number, column: number) => Complex): Matrix =>
  THREE.map((row) => THREE.map((column) => entry(row, column)));

export class VectorAlgebra {
  constructor(private readonly k: Builder) {}

  /** Complex number `n` of an array in double precision, where each is a vector of real parts and one of imaginary. */
  load(address: Value, n: number): Complex {
    const [re, im] = [2 * n, 2 * n + 1].map((part) => this.k.load('f64', address, part * this.k.vectorBytes));
    return { re, im };
  }

  store(address: Value, n: number, { re, im }: Complex): void {
    this.k.store(address, 2 * n * this.k.vectorBytes, re);
    this.k.store(address, (2 * n + 1) * this.k.vectorBytes, im);
  }

  loadMatrix = (address: Value): Matrix => matrixOf((row, column) => this.load(address, 3 * row + column));
  storeRows = (address: Value, rows: Complex[][]) => rows.flat().forEach((z, n) => this.store(address, n, z));

  add = (a: Complex, b: Complex): Complex => ({ re: this.k.add(a.re, b.re), im: this.k.add(a.im, b.im) });
  sub = (a: Complex, b: Complex): Complex => ({ re: this.k.sub(a.re, b.re), im: this.k.sub(a.im, b.im) });
  scale = (a: Complex, by: Value | number): Complex => ({ re: this.k.mul(a.re, by), im: this.k.mul(a.im, by) });
  conjugate = ({ re, im }: Complex): Complex => ({ re, im: this.k.mul(im, -1) });

  /** a b */
  times(a: Complex, b: Complex): Complex {
    const { add, sub, mul } = this.k;
    return { re: sub(mul(a.re, b.re), mul(a.im, b.im)), im: add(mul(a.re, b.im), mul(a.im, b.re)) };
  }

  /** a* b */
  conjugateTimes(a: Complex, b: Complex): Complex {
    const { add, sub, mul } = this.k;
    return { re: add(mul(a.re, b.re), mul(a.im, b.im)), im: sub(mul(a.re, b.im), mul(a.im, b.re)) };
  }

  sumOfThree = (term: (n: number) => Complex): Complex => this.add(this.add(term(0), term(1)), term(2));

  /** Σ a* b */
  inner = (a: Complex[], b: Complex[]): Complex => this.sumOfThree((n) => this.conjugateTimes(a[n], b[n]));

  sumOfSquares = (values: Value[]): Value => values.map((x) => this.k.mul(x, x)).reduce((a, b) => this.k.add(a, b));

  inverseNorm = (values: Value[]): Value =>
    this.k.div(this.k.constant(values[0].type, 1), this.k.sqrt(this.sumOfSquares(values)));

  /** The v for which Re tr(r U S†) = r · v + constant, for every r of the subgroup. So r = v / |v| maximises it. */
  alignment(u: Matrix, s: Matrix, [i, j]: Subgroup): Quaternion {
    const a = this.add(this.inner(u[i], s[i]), this.inner(s[j], u[j]));
    const b = this.sub(this.inner(u[j], s[i]), this.inner(s[j], u[i]));
    // The small term keeps |v| from vanishing.
    return [this.k.add(a.re, 1e-18), a.im, b.re, b.im];
  }

  /** r times a column of two numbers. */
  private mix(r: Quaternion, upper: Complex, lower: Complex): [Complex, Complex] {
    const a = { re: r[0], im: r[1] };
    const b = { re: r[2], im: r[3] };
    return [
      this.add(this.times(a, upper), this.times(b, lower)),
      this.sub(this.conjugateTimes(a, lower), this.conjugateTimes(b, upper)),
    ];
  }

  /** r U */
  rotate(r: Quaternion, u: Matrix, [i, j]: Subgroup): Matrix {
    const columns = THREE.map((column) => this.mix(r, u[i][column], u[j][column]));
    return matrixOf((row, column) =>
      row === i ? columns[column][0] : row === j ? columns[column][1] : u[row][column],
    );
  }

  /** r s, from its second column (b, a*). */
  compose(r: Quaternion, s: Quaternion): Quaternion {
    const [b, conjugateA] = this.mix(r, { re: s[2], im: s[3] }, this.conjugate({ re: s[0], im: s[1] }));
    const a = this.conjugate(conjugateA);
    return [a.re, a.im, b.re, b.im];
  }

  /** Projects onto SU(3) by Gram–Schmidt on the rows. */
  reunitarise(u: Matrix): Matrix {
    const normalised = (row: Complex[]) => {
      const factor = this.inverseNorm(row.flatMap(({ re, im }) => [re, im]));
      return row.map((entry) => this.scale(entry, factor));
    };
    const first = normalised(u[0]);
    const overlap = this.inner(first, u[1]);
    const second = normalised(u[1].map((entry, n) => this.sub(entry, this.times(overlap, first[n]))));
    const third = THREE.map((n) => {
      const p = (n + 1) % 3;
      const q = (n + 2) % 3;
      return this.conjugate(this.sub(this.times(first[p], second[q]), this.times(first[q], second[p])));
    });
    return [first, second, third];
  }
}
