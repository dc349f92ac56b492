/**
 * The terms of the operator that act along s. With H the hopping sum, D_W = (4 − M₅) − H/2, and
 * (S ψ)_s = P₋ ψ_{s+1} + P₊ ψ_{s−1} with a factor −m round the ends, the domain-wall operator is
 *
 *     D = a₀ (A − h H B),   A = 1 − κ S,   B = 1 + ρ S.
 *
 * Since |κ| < 1, the inverse of A is the product of the factors 1 + (κ S)^n for n = 1, 2, 4, …, and each factor is one
 * shuffle of the vector lanes.
 */
import type { FermionAction } from '../../../schemas/physics.js';
import { modulo } from '../../support/lattice/geometry.js';
import { integerPower } from '../../support/powers.js';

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
export const ROW = { W: 0, L: 1, firstWall: 2, lastWall: 3, a: 4, b: 5, inverse: 6 } as const;

/**
 * The preconditioner: weights W on the unknowns and L on the equations, by distance along s. The low modes lie in the
 * physical components P₋ ψ_0 and P₊ ψ_{Ls−1} and in the equations that hold the source, so all else counts for less.
 * This is the rescaling of H. Neff (arXiv:1501.04950), done on both sides; it saves a quarter to a third of the iterations.
 */
const weightAt = (distance: number, ls: number) => (distance === 0 ? 1 : distance === ls - 1 ? 0.35 : 0.5);

/** The table that kernels read, indexed by row, chirality and lane, with zeros in the lanes that pad. */
export function fifthTable(action: FermionAction, mass: number, padded: number, factors: number, sides = 1): number[] {
  const { ls } = action;
  const { kappa, rho } = coefficients(action);
  const shifted = (factor: number, n: number) => (chirality: Chirality, s: number) => {
    const source = sourceOf(chirality, s, n);
    return factor * integerPower(-mass, Math.abs(source - modulo(source, ls)) / ls);
  };
  const rows = [
    (chirality: Chirality, s: number) => weightAt(chirality ? s : ls - 1 - s, ls),
    (chirality: Chirality, s: number) => weightAt(chirality ? ls - 1 - s : s, ls),
    (_: Chirality, s: number) => Number(s === 0),
    (_: Chirality, s: number) => Number(s === ls - 1),
    shifted(-kappa, 1),
    shifted(rho, 1),
    ...Array.from({ length: factors }, (_, j) => shifted(integerPower(kappa, integerPower(2, j)), integerPower(2, j))),
  ];
  const line = (row: (typeof rows)[number], chirality: Chirality) =>
    Array.from({ length: padded }, (_, lane) => (lane < sides * ls ? row(chirality, Math.floor(lane / sides)) : 0));
  return rows.flatMap((row) => [...line(row, 0), ...line(row, 1)]);
}
