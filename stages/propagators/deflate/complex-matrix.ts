/** The small complex matrices between low modes. Each is stored by row, as pairs (re, im). */
import { LuDecomposition, Matrix } from 'ml-matrix';
import { cholesky } from '../../support/statistics/cholesky.js';

/** Cached, since many solves use the same low modes. */
const choleskyFactors = new WeakMap<Float64Array, Float64Array[] | undefined>();

/** A complex matrix as a real one on pairs (re, im): each element x + i y becomes the block [[x, −y], [y, x]]. */
function realRowsOf(matrix: Float64Array): Float64Array[] {
  const length = 2 * Math.sqrt(matrix.length / 2);
  return Array.from({ length }, (_, n) => {
    const row = matrix.subarray(length * (n >> 1), length * ((n >> 1) + 1));
    return n % 2 ? row.map((_, m) => row[m ^ 1]) : row.map((part, m) => (m % 2 ? -part : part));
  });
}

/** The Cholesky factor of a Hermitian matrix, as a real matrix on pairs (re, im). Undefined if it is not positive. */
export function factorOf(matrix: Float64Array): Float64Array[] | undefined {
  if (!choleskyFactors.has(matrix)) choleskyFactors.set(matrix, cholesky(realRowsOf(matrix)));
  return choleskyFactors.get(matrix);
}

/** A complex matrix, by row, times a complex vector. */
export function complexProduct(matrix: Float64Array, vector: Float64Array): Float64Array {
  const product = new Float64Array(vector.length);
  for (let i = 0, at = 0; i < vector.length; i += 2)
    for (let j = 0; j < vector.length; j += 2, at += 2) {
      product[i] += matrix[at] * vector[j] - matrix[at + 1] * vector[j + 1];
      product[i + 1] += matrix[at] * vector[j + 1] + matrix[at + 1] * vector[j];
    }
  return product;
}

/** The inverse of a complex matrix, or undefined if the matrix is singular. */
export function complexInverse(matrix: Float64Array): Float64Array | undefined {
  const count = Math.sqrt(matrix.length / 2);
  const lu = new LuDecomposition(new Matrix(realRowsOf(matrix)));
  if (lu.isSingular()) return undefined;
  const unit = new Matrix(2 * count, count);
  for (let j = 0; j < count; j++) unit.set(2 * j, j, 1);
  const columns = lu.solve(unit);
  const inverse = new Float64Array(matrix.length);
  for (let i = 0; i < count; i++)
    for (let j = 0; j < count; j++)
      inverse.set([columns.get(2 * i, j), columns.get(2 * i + 1, j)], 2 * (i * count + j));
  return inverse.every(Number.isFinite) ? inverse : undefined;
}
