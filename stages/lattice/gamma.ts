/** The gamma matrices, in the chiral basis of Grid: γ₅ = diag(1, 1, −1, −1). */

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
