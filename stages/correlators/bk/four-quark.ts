/**
 * The operator VV + AA between two kaons, summed over sites.
 *
 * With M = G_s G_d†, a kaon enters as Φ(Γ) = M γ₅ Γ. Since VV + AA = 2 (LL + RR), only the two chirality-flipping
 * 6 × 6 blocks N of M appear, and never together. The Fierz identity Σ_μ (σ_μ)_αβ (σ_μ)_γδ = 2 (δ_αβ δ_γδ − δ_αδ δ_γβ)
 * then does the sum over μ. With F(A, B) = tr A tr B − tr AB on the 2 × 2 spin matrices N^ab of colours a and b:
 *
 *     twoTrace = 4 Σ_blocks F(N₁^aa, N₂^bb)     oneTrace = −4 Σ_blocks F(N₁^ab, N₂^ba)     axial = −Σ_blocks tr N
 *
 * N is a sum of one outer product for each column of the source, so the cost falls with the number of columns.
 */
import { SPINOR } from '../../support/data/propagator.js';

/** The columns of a kaon's two quarks on one time slice. */
export interface Kaon {
  strange: Float64Array[];
  down: Float64Array[];
}

const HALF = SPINOR / 2;

/** N^ab is the four pairs (re, im) at 8 (3 a + b), row by row. The colour trace N^aa follows them. */
const COLOUR_TRACE = 72;

/** N = Σ_columns s d†, from the half spinors at `sAt` and `dAt`. */
function formBlock(N: Float64Array, { strange, down }: Kaon, sAt: number, dAt: number): void {
  for (let column = 0; column < strange.length; column++) {
    const s = strange[column];
    const d = down[column];
    for (let a = 0; a < 3; a++) {
      const r0 = s[sAt + 2 * a];
      const i0 = s[sAt + 2 * a + 1];
      const r1 = s[sAt + 2 * a + 6];
      const i1 = s[sAt + 2 * a + 7];
      for (let b = 0, n = 24 * a; b < 3; b++, n += 8) {
        const x0 = d[dAt + 2 * b];
        const y0 = d[dAt + 2 * b + 1];
        const x1 = d[dAt + 2 * b + 6];
        const y1 = d[dAt + 2 * b + 7];
        const first = column === 0;
        N[n] = (first ? 0 : N[n]) + r0 * x0 + i0 * y0;
        N[n + 1] = (first ? 0 : N[n + 1]) + i0 * x0 - r0 * y0;
        N[n + 2] = (first ? 0 : N[n + 2]) + r0 * x1 + i0 * y1;
        N[n + 3] = (first ? 0 : N[n + 3]) + i0 * x1 - r0 * y1;
        N[n + 4] = (first ? 0 : N[n + 4]) + r1 * x0 + i1 * y0;
        N[n + 5] = (first ? 0 : N[n + 5]) + i1 * x0 - r1 * y0;
        N[n + 6] = (first ? 0 : N[n + 6]) + r1 * x1 + i1 * y1;
        N[n + 7] = (first ? 0 : N[n + 7]) + i1 * x1 - r1 * y1;
      }
    }
  }
  for (let k = 0; k < 8; k++) N[COLOUR_TRACE + k] = N[k] + N[32 + k] + N[64 + k];
}

/** Adds factor · F(A, B) = factor · (A₀₀ B₁₁ + A₁₁ B₀₀ − A₀₁ B₁₀ − A₁₀ B₀₁) to the pair at `slot`. */
function addFierz(
  sums: Float64Array,
  slot: number,
  factor: number,
  A: Float64Array,
  a: number,
  B: Float64Array,
  b: number,
) {
  const diagonalRe = A[a] * B[b + 6] - A[a + 1] * B[b + 7] + (A[a + 6] * B[b] - A[a + 7] * B[b + 1]);
  const diagonalIm = A[a] * B[b + 7] + A[a + 1] * B[b + 6] + (A[a + 6] * B[b + 1] + A[a + 7] * B[b]);
  const crossRe = A[a + 2] * B[b + 4] - A[a + 3] * B[b + 5] + (A[a + 4] * B[b + 2] - A[a + 5] * B[b + 3]);
  const crossIm = A[a + 2] * B[b + 5] + A[a + 3] * B[b + 4] + (A[a + 4] * B[b + 3] + A[a + 5] * B[b + 2]);
  sums[slot] += factor * (diagonalRe - crossRe);
  sums[slot + 1] += factor * (diagonalIm - crossIm);
}

/** twoTrace, oneTrace, axial1 and axial2 on one time slice, each a pair (re, im). */
export function fourQuarkSums(kaon1: Kaon, kaon2: Kaon): Float64Array {
  const sums = new Float64Array(8);
  const N1 = new Float64Array(COLOUR_TRACE + 8);
  const N2 = new Float64Array(COLOUR_TRACE + 8);
  for (let at = 0; at < kaon1.strange[0].length; at += HALF) {
    const otherChirality = at % SPINOR === 0 ? at + HALF : at - HALF;
    formBlock(N1, kaon1, at, otherChirality);
    formBlock(N2, kaon2, at, otherChirality);
    addFierz(sums, 0, 4, N1, COLOUR_TRACE, N2, COLOUR_TRACE);
    for (let a = 0; a < 3; a++)
      for (let b = 0; b < 3; b++) addFierz(sums, 2, -4, N1, 24 * a + 8 * b, N2, 24 * b + 8 * a);
    for (let part = 0; part < 2; part++) {
      sums[4 + part] -= N1[COLOUR_TRACE + part] + N1[COLOUR_TRACE + 6 + part];
      sums[6 + part] -= N2[COLOUR_TRACE + part] + N2[COLOUR_TRACE + 6 + part];
    }
  }
  return sums;
}
