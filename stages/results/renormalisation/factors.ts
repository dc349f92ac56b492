/** The renormalisation factors, from the projected vertices Λ and from Z_A. */
import { CLASSES, OPERATORS } from '../../support/data/vertices.js';
import { realInverse } from '../../support/lattice/complex-matrix.js';
import { square } from '../../support/powers.js';

export type Numbers = Record<string, number>;

/** Chirality lets an operator mix only with those of its own block. */
const BLOCKS = [[0], [1, 2], [3, 4]];

const blockOf = (operator: number) => BLOCKS.find((block) => block.includes(operator)) as number[];

/** The name of an entry of a 5 × 5 matrix, such as `Z23`. Here i and j count from 0. */
export const entryName = (matrix: 'Z' | 'Lambda', i: number, j: number) => `${matrix}${i + 1}${j + 1}`;

const ENTRIES = OPERATORS.flatMap((_, i) => OPERATORS.map((_, j) => [i, j] as const));

export const isAllowed = (i: number, j: number) => blockOf(i).includes(j);

export const FORBIDDEN = ENTRIES.filter(([i, j]) => !isAllowed(i, j)).map(([i, j]) => entryName('Lambda', i, j));

export const LAMBDAS = [
  ...Object.keys(CLASSES).map((name) => `Lambda${name}`),
  ...ENTRIES.map(([i, j]) => entryName('Lambda', i, j)),
];

/** The factors that need Z_A. */
export const FACTORS = ['Zq', 'Zm', 'ZS', 'ZT', ...ENTRIES.map(([i, j]) => entryName('Z', i, j))];

/** Z_q / Z_A */
const meanOfCurrents = ({ LambdaV, LambdaA }: Numbers) => (LambdaV + LambdaA) / 2;

/** Z_BK = Z₁₁ / Z_A², in which Z_A cancels. */
export const bagFactor = (lambdas: Numbers) => square(meanOfCurrents(lambdas)) / lambdas.Lambda11;

/** The four-quark matrix is Z = Z_q² Λ₄⁻¹, where the entries of Λ₄ that chirality forbids are taken as zero. */
export function factorsOf(lambdas: Numbers, ZA: number): Numbers {
  const Zq = ZA * meanOfCurrents(lambdas);
  const Zm = (lambdas.LambdaS + lambdas.LambdaP) / (2 * Zq);
  const factors: Numbers = { Zq, Zm, ZS: 1 / Zm, ZT: Zq / lambdas.LambdaT };
  for (const [i, j] of ENTRIES) factors[entryName('Z', i, j)] = 0;
  for (const block of BLOCKS) {
    const inverted = realInverse(block.map((i) => block.map((j) => lambdas[entryName('Lambda', i, j)])));
    for (const [row, i] of block.entries())
      for (const [column, j] of block.entries()) factors[entryName('Z', i, j)] = square(Zq) * inverted[row][column];
  }
  return factors;
}
