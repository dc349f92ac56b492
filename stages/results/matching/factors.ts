/** The factors that take RI/SMOM at one scale to MS-bar at another, and the order to which each is known. */
import type { Scheme } from '../../../schemas/results/scheme.js';
import { conversion, CONVERSION_LOOPS } from './conversion.js';
import { invariantOverRunningBK, runBetween, RUNNING_LOOPS } from './running.js';

/** The coupling is `alphaS` at the scale `at`. All scales are in GeV. */
export const INPUTS = ['from', 'to', 'alphaS', 'at'] as const;
export type Inputs = Record<(typeof INPUTS)[number], number>;

const OPERATORS = [1, 2, 3, 4, 5];
export const MATRIX_NAMES = OPERATORS.map((i) => OPERATORS.map((j) => `Z${i}${j}`));

/** In loops. The matrix of the five operators is not run. */
export const ORDERS = {
  ZBK: { conversion: CONVERSION_LOOPS.operators, running: RUNNING_LOOPS.BK },
  invariantBK: { conversion: CONVERSION_LOOPS.operators, running: RUNNING_LOOPS.BK },
  Zm: { conversion: CONVERSION_LOOPS.mass, running: RUNNING_LOOPS.mass },
  ZS: { conversion: CONVERSION_LOOPS.mass, running: RUNNING_LOOPS.mass },
  ZT: { conversion: CONVERSION_LOOPS.tensor, running: RUNNING_LOOPS.tensor },
  matrix: { conversion: CONVERSION_LOOPS.operators, running: null },
  alphaS: { conversion: null, running: RUNNING_LOOPS.alphaS },
};

export const FACTORS = ['ZBK', 'invariantBK', 'Zm', 'ZS', 'ZT'] as const;

export const SCALES_AND_COUPLINGS = ['from', 'to', 'alphaSFrom', 'alphaSTo'];

/** The names of all the numbers that `factorsFor` gives. */
export const QUANTITIES = [...FACTORS, ...MATRIX_NAMES.flat(), ...SCALES_AND_COUPLINGS];

export function factorsFor(scheme: Scheme, flavours: number, { from, to, alphaS, at }: Inputs): Record<string, number> {
  const alphaSFrom = runBetween(alphaS, at, from, flavours).alphaS;
  const converted = conversion(scheme, alphaSFrom, flavours);
  const running = runBetween(alphaSFrom, from, to, flavours);
  const invariantBK = invariantOverRunningBK(alphaSFrom, flavours) * converted.operators[0][0];
  const Zm = running.mass * converted.mass;
  const matrix = MATRIX_NAMES.flatMap((row, i) => row.map((name, j) => [name, converted.operators[i][j]] as const));
  return {
    ZBK: invariantBK / invariantOverRunningBK(running.alphaS, flavours),
    invariantBK,
    Zm,
    ZS: 1 / Zm,
    ZT: running.tensor * converted.tensor,
    ...Object.fromEntries(matrix),
    from,
    to,
    alphaSFrom,
    alphaSTo: running.alphaS,
  };
}
