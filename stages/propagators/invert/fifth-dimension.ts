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
import type { Shape } from './kernels/storage.js';
import type { Weights } from './weights.js';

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

/** The slice that Sⁿ moves to slice s, before it is wrapped into 0 … Ls − 1. */
export const shiftedSlice = (chirality: Chirality, s: number, n: number): number => (chirality ? s + n : s - n);

/**
 * The rows of `fifthTable`, each with one number for each s. The weights W and L take three rows each: diagonal, column
 * and row. `a` and `b` are the off-diagonal terms of A and B. The rows from `inverse` on are the factors of A⁻¹.
 */
export const ROW = { W: 0, L: 3, firstWall: 6, lastWall: 7, a: 8, b: 9, inverse: 10 } as const;

/** The distance of slice s from the wall that a weight favours. Given a distance, it returns the slice. */
export const distanceFromWall = (weight: keyof Weights, chirality: Chirality, s: number, ls: number): number =>
  Boolean(chirality) === (weight === 'W') ? s : ls - 1 - s;

/** The table that kernels read, indexed by row, chirality and lane, with zeros in the lanes that pad. */
export function fifthTable(action: FermionAction, mass: number, weights: Weights, shape: Shape): number[] {
  const { padded, batchSize, factors } = shape;
  const { ls } = action;
  const { kappa, rho } = coefficients(action);
  /** The coefficients of factor · Sⁿ, with −m for each time that it wraps round the ends. */
  const shifted = (factor: number, n: number) => (chirality: Chirality, s: number) => {
    const from = shiftedSlice(chirality, s, n);
    return factor * integerPower(-mass, Math.abs(from - modulo(from, ls)) / ls);
  };
  const powers = Array.from({ length: factors.double }, (_, j) => integerPower(2, j));
  const rows = [
    ...(['W', 'L'] as const).flatMap((name) =>
      [weights[name].diagonal, weights[name].column, weights[name].row].map(
        (parts) => (chirality: Chirality, s: number) => parts[distanceFromWall(name, chirality, s, ls)],
      ),
    ),
    (_: Chirality, s: number) => Number(s === 0),
    (_: Chirality, s: number) => Number(s === ls - 1),
    shifted(-kappa, 1),
    shifted(rho, 1),
    ...powers.map((n) => shifted(integerPower(kappa, n), n)),
  ];
  const line = (row: (typeof rows)[number], chirality: Chirality) =>
    Array.from({ length: padded }, (_, lane) =>
      lane < batchSize * ls ? row(chirality, Math.floor(lane / batchSize)) : 0,
    );
  return rows.flatMap((row) => [...line(row, 0), ...line(row, 1)]);
}
