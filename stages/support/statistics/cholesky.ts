/** Positive definite systems on typed rows: a fit solves thousands, and ml-matrix would copy and check each. */

/** Below this, the share of a diagonal element that the earlier rows leave unexplained is rounding. */
const SMALLEST_PIVOT = 1e-14;

/** L, where L Lᵀ is the matrix; row j has j + 1 elements. Undefined if the matrix is singular. */
export function cholesky(matrix: ArrayLike<number>[], smallestPivot = SMALLEST_PIVOT): Float64Array[] | undefined {
  const lower: Float64Array[] = [];
  for (let j = 0; j < matrix.length; j++) {
    const row = (lower[j] = new Float64Array(j + 1));
    for (let k = 0; k <= j; k++) {
      const other = lower[k];
      let rest = matrix[j][k];
      for (let l = 0; l < k; l++) rest -= row[l] * other[l];
      if (k === j && !(rest > smallestPivot * matrix[j][j])) return undefined;
      row[k] = k < j ? rest / other[k] : Math.sqrt(rest);
    }
  }
  return lower;
}

/** L⁻¹ b. */
export function forward(lower: Float64Array[], b: ArrayLike<number>): Float64Array {
  const x = new Float64Array(b.length);
  let first = 0;
  while (first < b.length && b[first] === 0) first++;
  for (let j = first; j < x.length; j++) {
    const row = lower[j];
    let rest = b[j];
    for (let k = first; k < j; k++) rest -= row[k] * x[k];
    x[j] = rest / row[j];
  }
  return x;
}

/** L⁻ᵀ b. */
export function backward(lower: Float64Array[], b: Float64Array): Float64Array {
  const x = b.slice();
  for (let j = x.length - 1; j >= 0; j--) {
    const row = lower[j];
    x[j] /= row[j];
    for (let k = 0; k < j; k++) x[k] -= row[k] * x[j];
  }
  return x;
}

/** (L Lᵀ)⁻¹ b. */
export const solve = (lower: Float64Array[], b: ArrayLike<number>) => backward(lower, forward(lower, b));

/** (L Lᵀ)⁻¹. */
export const inverseOf = (lower: Float64Array[]): Float64Array[] =>
  lower.map((_, k) => solve(lower, new Float64Array(lower.length).with(k, 1)));
