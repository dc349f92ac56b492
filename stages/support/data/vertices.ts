/**
 * How a measurement holds legs and vertices. Each channel is a 12 × 12 matrix in spin and colour, row by row in place of
 * the time slices. A row or a column is 3 α + a, for the spin α and the colour a.
 */
import { GAMMA_NAMES, type GammaName } from '../../../schemas/channels.js';

export const SPIN_COLOUR = 12;
export const MATRIX_ENTRIES = SPIN_COLOUR * SPIN_COLOUR;

const INDICES = [...Array(SPIN_COLOUR).keys()];

/** The 66 pairs a < c of spin-colour indices. */
export const INDEX_PAIRS = INDICES.flatMap((a) => INDICES.slice(a + 1).map((c) => [a, c] as const));

export const CLASSES = {
  S: ['Identity'],
  P: ['Gamma5'],
  V: ['GammaX', 'GammaY', 'GammaZ', 'GammaT'],
  A: ['GammaXGamma5', 'GammaYGamma5', 'GammaZGamma5', 'GammaTGamma5'],
  T: ['SigmaXY', 'SigmaXZ', 'SigmaXT', 'SigmaYZ', 'SigmaYT', 'SigmaZT'],
} satisfies Record<string, GammaName[]>;
export type GammaClass = keyof typeof CLASSES;

/** Q₁ to Q₅ are VV + AA, VV − AA, SS − PP, SS + PP and TT. */
export const OPERATORS: [GammaClass, sign: number][][] = [
  [
    ['V', 1],
    ['A', 1],
  ],
  [
    ['V', 1],
    ['A', -1],
  ],
  [
    ['S', 1],
    ['P', -1],
  ],
  [
    ['S', 1],
    ['P', 1],
  ],
  [['T', 1]],
];

/** Π_abcd of an operator, as a matrix in b and d. It is antisymmetric in a and c, so only a < c is kept. */
export const fourQuarkChannel = (operator: number, a: number, c: number) => `Q${operator + 1}_${a}_${c}`;

/** The legs S₁ and S₂, the sixteen bilinears, and the four-quark vertices. None is amputated. */
export const VERTEX_CHANNELS = [
  'incoming',
  'outgoing',
  ...GAMMA_NAMES,
  ...OPERATORS.flatMap((_, operator) => INDEX_PAIRS.map(([a, c]) => fourQuarkChannel(operator, a, c))),
];
