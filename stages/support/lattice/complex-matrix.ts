/** Square complex matrices of any size, outside the kernels. */
import { matrices } from '../statistics/matrices.js';
import { POWERS_OF_I, type SpinMatrix } from './gamma.js';

/** Pairs (re, im), row by row. */
export type ComplexMatrix = Float64Array;

export type Complex = readonly [re: number, im: number];

export const ZERO: Complex = [0, 0];

const sizeOf = (A: ComplexMatrix) => Math.sqrt(A.length / 2);

export const complexTimes = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];

export const complexMinus = ([a, b]: Complex, [c, d]: Complex): Complex => [a - c, b - d];

export function entryOf(A: ComplexMatrix, row: number, column: number): Complex {
  const at = 2 * (sizeOf(A) * row + column);
  return [A[at], A[at + 1]];
}

export function matrixFrom(size: number, entry: (row: number, column: number) => Complex): ComplexMatrix {
  const A = new Float64Array(2 * size * size);
  for (let row = 0, at = 0; row < size; row++)
    for (let column = 0; column < size; column++, at += 2) {
      const [re, im] = entry(row, column);
      A[at] = re;
      A[at + 1] = im;
    }
  return A;
}

/** A matrix in spin, times the unit matrix in colour. A row or a column is 3 α + a, for the spin α and the colour a. */
export const inSpinAndColour = ({ column, power }: SpinMatrix) =>
  matrixFrom(12, (i, j) => {
    const alpha = Math.floor(i / 3);
    return j === 3 * column[alpha] + (i % 3) ? POWERS_OF_I[power[alpha]] : ZERO;
  });

export const transpose = (A: ComplexMatrix) => matrixFrom(sizeOf(A), (row, column) => entryOf(A, column, row));

export const dagger = (A: ComplexMatrix): ComplexMatrix => transpose(A).map((x, n) => (n % 2 ? -x : x));

export type Term = [factor: number, A: ComplexMatrix];

/** The sum of real factors times matrices. */
export function combination(terms: Term[]): ComplexMatrix {
  const sum = new Float64Array(terms[0][1].length);
  for (const [factor, A] of terms) for (let n = 0; n < sum.length; n++) sum[n] += factor * A[n];
  return sum;
}

/** It skips the zeros of A, so it is quick where A is sparse. */
function timesOne(A: ComplexMatrix, B: ComplexMatrix): ComplexMatrix {
  const size = sizeOf(A) | 0;
  const width = 2 * size;
  const C = new Float64Array(A.length);
  for (let i = 0; i < size; i++)
    for (let j = 0; j < size; j++) {
      const re = A[width * i + 2 * j];
      const im = A[width * i + 2 * j + 1];
      if (re === 0 && im === 0) continue;
      for (let to = width * i, from = width * j; to < width * (i + 1); to += 2, from += 2) {
        C[to] += re * B[from] - im * B[from + 1];
        C[to + 1] += re * B[from + 1] + im * B[from];
      }
    }
  return C;
}

/** The product, from left to right. */
export const times = (...factors: ComplexMatrix[]) => factors.reduce((A, B) => timesOne(A, B));

/** Re tr AB */
export function realTrace(A: ComplexMatrix, B: ComplexMatrix): number {
  const size = sizeOf(A) | 0;
  let trace = 0;
  for (let i = 0; i < size; i++)
    for (let j = 0; j < size; j++) {
      const ij = 2 * (size * i + j);
      const ji = 2 * (size * j + i);
      trace += A[ij] * B[ji] - A[ij + 1] * B[ji + 1];
    }
  return trace;
}

/** The inverse of a real matrix. All of it is NaN if there is none. */
export function realInverse(rows: number[][]): number[][] {
  const { LuDecomposition, Matrix } = matrices();
  const factors = new LuDecomposition(rows);
  if (factors.isSingular()) return rows.map((row) => row.map(() => NaN));
  return factors.solve(Matrix.eye(rows.length)).to2DArray();
}

/** X + iY is inverted as the real matrix [X −Y; Y X]. */
export function inverse(A: ComplexMatrix): ComplexMatrix {
  const indices = [...Array(sizeOf(A)).keys()];
  const [X, Y] = [0, 1].map((part) => indices.map((i) => indices.map((j) => entryOf(A, i, j)[part])));
  const upper = indices.map((i) => [...X[i], ...Y[i].map((y) => -y)]);
  const lower = indices.map((i) => [...Y[i], ...X[i]]);
  const real = realInverse([...upper, ...lower]);
  return matrixFrom(indices.length, (i, j) => [real[i][j], real[indices.length + i][j]]);
}
