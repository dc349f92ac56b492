/**
 * The preconditioner: weights W on the unknowns and L on the equations, which are matrices along s. The low modes lie
 * on the physical components P₋ ψ_0 and P₊ ψ_{Ls−1} and on the equations that hold the source, so those weigh most.
 *
 * The diagonal is the rescaling of H. Neff (arXiv:1501.04950), applied on both sides; it saves a quarter to a third of
 * the iterations. The low modes of Shamir's action hardly leave the wall. Those of a Möbius action alternate in sign as
 * they decay away from it, so there the extra weight goes to that profile over several slices. At b 1.5 and c 0.5,
 * that saves a further 7% of the iterations on a coarse configuration, and 27% on a fine one.
 *
 * A shorter Möbius action as the preconditioner would save under a quarter: its own solve takes nearly as many iterations,
 * and each cycle adds two Pauli–Villars solves.
 */
import type { FermionAction } from '../../../schemas/physics.js';
import { integerPower } from '../../support/powers.js';
import { dot } from '../../support/statistics/resampling.js';

/** How many slices the profile covers. More would save almost nothing. */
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

/** A Möbius weight, which has `extra` more weight on the profile 1, q, q², … */
function onProfile(ls: number, extra: number, q: number): Weight {
  const profile = Array.from({ length: ls }, (_, d) => (d < profileSlices(ls) ? integerPower(q, d) : 0));
  const row = profile.map((part) => part * Math.sqrt(extra / dot(profile, profile)));
  return { diagonal: baseDiagonal(ls), column: row, row };
}

function onWall(ls: number): Weight {
  const none = Array<number>(ls).fill(0);
  return { diagonal: baseDiagonal(ls).with(0, 1), column: none, row: none };
}

/** How far the links of a typical field lower M₅. The best q hardly depends on the field, so this is a constant. */
const MASS_SHIFT = 0.75;

/** The constants are fitted to counts of iterations, on quenched fields and the free one. */
export function weightsOf({ ls, m5, b, c }: FermionAction): Weights {
  if (c === 0) return { W: onWall(ls), L: onWall(ls) };
  const height = Math.max(0, m5 - MASS_SHIFT);
  // The transfer matrix of a quark at rest.
  const transfer = (1 - b * height) / (1 + c * height);
  const [qW, qL] = [1.25, 1.1].map((factor) => Math.min(0, Math.max(-0.65, factor * transfer)));
  const extra = (BULK * profileSlices(ls)) / 4;
  return { W: onProfile(ls, extra * (1 + 2 * qW * qW), qW), L: onProfile(ls, extra, qL) };
}

/** The inverse of a weight, by the formula of Sherman and Morrison. */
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
