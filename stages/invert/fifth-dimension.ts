/**
 * The terms of the operator that act along s. With H the hopping sum, D_W = (4 − M₅) − H/2, and
 * (S ψ)_s = P₋ ψ_{s+1} + P₊ ψ_{s−1} with a factor −m round the ends, the domain-wall operator is
 *
 *     D = a₀ (A − h H B),   A = 1 − κ S,   B = 1 + ρ S.
 *
 * Since |κ| < 1, the inverse of A is the product of the factors 1 + (κ S)^n for n = 1, 2, 4, …, and each factor is one
 * shuffle of the vector lanes.
 */
import type { FermionAction } from '../../schemas/physics.js';
import { modulo } from '../lattice/geometry.js';

export function coefficients({ m5, b, c }: FermionAction) {
  const a0 = (4 - m5) * b + 1;
  return { a0, kappa: (1 - (4 - m5) * c) / a0, rho: c / b, h: b / (2 * a0) };
}

/** How many factors give A⁻¹ to a relative error below `error`. */
export function inverseFactors(action: FermionAction, error: number): number {
  const kappa = Math.abs(coefficients(action).kappa);
  let factors = 0;
  for (let power = kappa; power > error; power *= power) factors++;
  return factors;
}

/** 0 for the spins of P₊, which S takes from s − 1, and 1 for those of P₋, from s + 1. S† swaps the two. */
export type Chirality = 0 | 1;

/** The slice that Sⁿ takes slice s from, before it is wrapped. */
export const sourceOf = (chirality: Chirality, s: number, n: number): number => (chirality ? s + n : s - n);

/** The rows of the table: one number for each s. Rows from `inverse` on are the factors of A⁻¹. */
export const ROW = { weight: 0, firstWall: 1, lastWall: 2, a: 3, b: 4, inverse: 5 } as const;

/**
 * The preconditioner: a weight for each component. The physical components P₋ ψ_0 and P₊ ψ_{Ls−1} carry the low modes,
 * so the bulk counts for less (H. Neff, "A better conditioned domain wall operator", arXiv:1501.04950).
 */
const BULK_WEIGHT = Number(process.env.BULK ?? 0.2);

/** The table that kernels read, indexed by row, chirality and s, with zeros from Ls to `padded`. */
export function fifthTable(action: FermionAction, mass: number, padded: number, factors: number): number[] {
  const { ls } = action;
  const { kappa, rho } = coefficients(action);
  const shifted = (factor: number, n: number) => (chirality: Chirality, s: number) => {
    const source = sourceOf(chirality, s, n);
    return factor * integerPower(-mass, Math.abs(source - modulo(source, ls)) / ls);
  };
  const rows = [
    (chirality: Chirality, s: number) => (s === (chirality ? 0 : ls - 1) ? 1 : BULK_WEIGHT),
    (_: Chirality, s: number) => Number(s === 0),
    (_: Chirality, s: number) => Number(s === ls - 1),
    shifted(-kappa, 1),
    shifted(rho, 1),
    ...Array.from({ length: factors }, (_, j) => shifted(integerPower(kappa, 2 ** j), 2 ** j)),
  ];
  const line = (row: (typeof rows)[number], chirality: Chirality) =>
    Array.from({ length: padded }, (_, s) => (s < ls ? row(chirality, s) : 0));
  return rows.flatMap((row) => [...line(row, 0), ...line(row, 1)]);
}

/** By products alone, which unlike `**` round the same way in every JavaScript engine. */
function integerPower(base: number, exponent: number): number {
  if (exponent === 0) return 1;
  const half = integerPower(base, Math.floor(exponent / 2));
  return half * half * (exponent % 2 ? base : 1);
}
