/** 3 × 3 complex matrices, each 18 numbers (row by row, re then im) at an offset in a flat array. */

export const MATRIX = 18;

type Numbers = Float64Array | Float32Array;

/** out = a · b, where either factor may be taken as its adjoint. `out` must not overlap them. */
export function multiply(
  out: Numbers,
  at: number,
  a: Numbers,
  aAt: number,
  b: Numbers,
  bAt: number,
  adjointA = false,
  adjointB = false,
): void {
  const aRow = adjointA ? 2 : 6;
  const aColumn = 8 - aRow;
  const aSign = adjointA ? -1 : 1;
  const bRow = adjointB ? 2 : 6;
  const bColumn = 8 - bRow;
  const bSign = adjointB ? -1 : 1;
  for (let i = 0; i < 3; i++) {
    const p = aAt + i * aRow;
    const r0 = a[p];
    const i0 = aSign * a[p + 1];
    const r1 = a[p + aColumn];
    const i1 = aSign * a[p + aColumn + 1];
    const r2 = a[p + 2 * aColumn];
    const i2 = aSign * a[p + 2 * aColumn + 1];
    for (let j = 0; j < 3; j++) {
      const q = bAt + j * bColumn;
      const x0 = b[q];
      const y0 = bSign * b[q + 1];
      const x1 = b[q + bRow];
      const y1 = bSign * b[q + bRow + 1];
      const x2 = b[q + 2 * bRow];
      const y2 = bSign * b[q + 2 * bRow + 1];
      out[at + 6 * i + 2 * j] = r0 * x0 - i0 * y0 + (r1 * x1 - i1 * y1) + (r2 * x2 - i2 * y2);
      out[at + 6 * i + 2 * j + 1] = r0 * y0 + i0 * x0 + (r1 * y1 + i1 * x1) + (r2 * y2 + i2 * x2);
    }
  }
}

export function setIdentity(u: Numbers, at: number): void {
  u.fill(0, at, at + MATRIX);
  u[at] = u[at + 8] = u[at + 16] = 1;
}

/** Sets the third row to the conjugate of the cross product of the first two. */
export function completeThirdRow(u: Numbers, at: number): void {
  for (let column = 0; column < 3; column++) {
    const j = at + 2 * ((column + 1) % 3);
    const k = at + 2 * ((column + 2) % 3);
    u[at + 12 + 2 * column] = u[j] * u[k + 6] - u[j + 1] * u[k + 7] - (u[k] * u[j + 6] - u[k + 1] * u[j + 7]);
    u[at + 13 + 2 * column] = u[k] * u[j + 7] + u[k + 1] * u[j + 6] - (u[j] * u[k + 7] + u[j + 1] * u[k + 6]);
  }
}

function normaliseRow(u: Numbers, at: number): void {
  let norm = 0;
  for (let k = at; k < at + 6; k++) norm += u[k] * u[k];
  const scale = 1 / Math.sqrt(norm);
  for (let k = at; k < at + 6; k++) u[k] *= scale;
}

/** Projects onto SU(3) by Gram–Schmidt on the rows. */
export function reunitarise(u: Numbers, at: number): void {
  normaliseRow(u, at);
  let re = 0;
  let im = 0;
  for (let k = at; k < at + 6; k += 2) {
    re += u[k] * u[k + 6] + u[k + 1] * u[k + 7];
    im += u[k] * u[k + 7] - u[k + 1] * u[k + 6];
  }
  for (let k = at; k < at + 6; k += 2) {
    u[k + 6] -= re * u[k] - im * u[k + 1];
    u[k + 7] -= re * u[k + 1] + im * u[k];
  }
  normaliseRow(u, at + 6);
  completeThirdRow(u, at);
}
