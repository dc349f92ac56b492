/**
 * The preconditioner: weights W on the unknowns and L on the equations, which are matrices along s. The low modes lie at the
 * physical components P₋ ψ_0 and P₊ ψ_{Ls−1}, and at the equations that hold the source, so all else counts for less.
 *
 * The diagonal is the rescaling of H. Neff (arXiv:1501.04950), done on both sides; it saves a quarter to a third of the
 * iterations. Shamir's modes hardly leave the wall. Those of a Möbius action alternate in sign as they die away from it,
 * so there the extra weight goes to that profile, and not to the wall's slice alone.
 */
import type { FermionAction } from '../../../schemas/physics.js';
import { integerPower } from '../../support/powers.js';
import { dot } from '../../support/statistics/resampling.js';

/** The slices of a profile. More gain next to nothing. */
export const profileSlices = (ls: number) => (ls < 4 ? 2 : 4);

/** The matrix diag(`diagonal`) + `column` `row`ᵀ. Each is indexed by the distance from the wall. */
export interface Weight {
  diagonal: number[];
  column: number[];
  row: number[];
}

export type Weights = Record<'W' | 'L', Weight>;

const BULK = 0.5;
const FAR_WALL = 0.35;

const baseDiagonal = (ls: number) => Array<number>(ls).fill(BULK).with(-1, FAR_WALL);

/** With `extra` more weight on the profile 1, q, q², … */
function weight(ls: number, extra: number, q: number): Weight {
  const profile = Array.from({ length: ls }, (_, d) => (d < profileSlices(ls) ? integerPower(q, d) : 0));
  const row = profile.map((part) => part * Math.sqrt(extra / dot(profile, profile)));
  return { diagonal: baseDiagonal(ls), column: row, row };
}

function onWall(ls: number): Weight {
  const none = Array<number>(ls).fill(0);
  return { diagonal: baseDiagonal(ls).with(0, 1), column: none, row: none };
}

/** What the links of a usual field take from M₅. The best q moves little with the field, so none is looked at. */
const MASS_SHIFT = 0.75;

/** The constants are fitted to counts of iterations, on quenched fields and the free one. */
export function weightsOf({ ls, m5, b, c }: FermionAction): Weights {
  if (c === 0) return { W: onWall(ls), L: onWall(ls) };
  const height = Math.max(0, m5 - MASS_SHIFT);
  // The transfer matrix of a quark at rest.
  const transfer = (1 - b * height) / (1 + c * height);
  const [qW, qL] = [1.25, 1.1].map((factor) => Math.min(0, Math.max(-0.65, factor * transfer)));
  const extra = (BULK * profileSlices(ls)) / 4;
  return { W: weight(ls, extra * (1 + 2 * qW * qW), qW), L: weight(ls, extra, qL) };
}

/** By the formula of Sherman and Morrison. */
export function inverseOf({ diagonal, column, row }: Weight): Weight {
  const [left, right] = [column, row].map((vector) => vector.map((part, d) => part / diagonal[d]));
  const factor = -1 / (1 + dot(row, left));
  return { diagonal: diagonal.map((part) => 1 / part), column: left.map((part) => factor * part), row: right };
}

/** A matrix R with R Rᵀ equal to a symmetric weight. */
export function rootOf({ diagonal, row }: Weight): Weight {
  const roots = diagonal.map(Math.sqrt);
  const scaled = row.map((part, d) => part / roots[d]);
  const factor = 1 / (1 + Math.sqrt(1 + dot(scaled, scaled)));
  return { diagonal: roots, column: row.map((part) => factor * part), row: scaled };
}
