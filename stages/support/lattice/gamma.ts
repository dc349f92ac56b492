/** The gamma matrices, in the chiral basis of Grid: γ₅ = diag(1, 1, −1, −1). */
import type { GammaName } from '../../../schemas/channels.js';

/** A matrix with one entry in each row: row α holds i^power[α] in column column[α]. */
export interface SpinMatrix {
  column: readonly number[];
  power: readonly number[];
}

/** γx, γy, γz and γt. */
export const GAMMA_MU: readonly SpinMatrix[] = [
  { column: [3, 2, 1, 0], power: [1, 1, 3, 3] },
  { column: [3, 2, 1, 0], power: [2, 0, 0, 2] },
  { column: [2, 3, 0, 1], power: [1, 3, 3, 1] },
  { column: [2, 3, 0, 1], power: [0, 0, 0, 0] },
];

export const GAMMA_5: SpinMatrix = { column: [0, 1, 2, 3], power: [0, 0, 2, 2] };

/** i^k as (re, im), for k from 0 to 3. */
export const POWERS_OF_I = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
] as const;

/** The product of matrices, from left to right. */
export const product = (...factors: SpinMatrix[]): SpinMatrix =>
  factors.reduce((a, b) => ({
    column: a.column.map((middle) => b.column[middle]),
    power: a.column.map((middle, row) => (a.power[row] + b.power[middle]) % 4),
  }));

export function adjoint({ column, power }: SpinMatrix): SpinMatrix {
  const rows = column.map((_, index) => column.indexOf(index));
  return { column: rows, power: rows.map((row) => (4 - power[row]) % 4) };
}

const [X, Y, Z, T] = GAMMA_MU;

/** The sixteen matrices by name, with σ_μν = γ_μ γ_ν. */
export const GAMMA: Record<GammaName, SpinMatrix> = {
  Identity: product(GAMMA_5, GAMMA_5),
  Gamma5: GAMMA_5,
  GammaX: X,
  GammaY: Y,
  GammaZ: Z,
  GammaT: T,
  GammaXGamma5: product(X, GAMMA_5),
  GammaYGamma5: product(Y, GAMMA_5),
  GammaZGamma5: product(Z, GAMMA_5),
  GammaTGamma5: product(T, GAMMA_5),
  SigmaXY: product(X, Y),
  SigmaXZ: product(X, Z),
  SigmaXT: product(X, T),
  SigmaYZ: product(Y, Z),
  SigmaYT: product(Y, T),
  SigmaZT: product(Z, T),
};
