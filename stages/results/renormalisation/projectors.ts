/**
 * The projectors of the two RI/SMOM schemes. A four-quark vertex Π_abcd changes its sign when a and c, or b and d, are
 * exchanged. So it is held as a 66 × 66 matrix, whose rows are the pairs a < c and whose columns are the pairs b < d.
 */
import type { GammaName } from '../../../schemas/channels.js';
import { mapValues } from '../../../schemas/collections.js';
import type { Scheme } from '../../../schemas/results/scheme.js';
import { CLASSES, INDEX_PAIRS, OPERATORS, type GammaClass } from '../../support/data/vertices.js';
import {
  combination,
  complexMinus,
  complexTimes,
  dagger,
  entryOf,
  inSpinAndColour,
  matrixFrom,
  realInverse,
  realTrace,
  times,
  ZERO,
  type Complex,
  type ComplexMatrix,
  type Term,
} from '../../support/lattice/complex-matrix.js';
import { GAMMA } from '../../support/lattice/gamma.js';
import { square } from '../../support/powers.js';
import { dot } from '../../support/statistics/resampling.js';

export interface Projectors {
  /** For each class, Λ = Σ Re tr[P Π_Γ] over these pairs of Γ and P. */
  bilinear: Record<GammaClass, [GammaName, ComplexMatrix][]>;
  /** M_ij = Re tr[Π_i P_j] for these P_j. */
  fourQuark: ComplexMatrix[];
  /** F⁻¹, where F is M at tree level. */
  inverseTreeLevel: number[][];
}

export const gammaMatrix = (name: GammaName) => inSpinAndColour(GAMMA[name]);

const slash = (p: number[]) => combination(CLASSES.V.map((name, mu) => [p[mu], gammaMatrix(name)]));

/** The matrix of T_abcd − T_adcb, where T_abcd = T_cdab. */
const antisymmetrised = (T: (a: number, b: number, c: number, d: number) => Complex) =>
  matrixFrom(INDEX_PAIRS.length, (row, column) => {
    const [a, c] = INDEX_PAIRS[row];
    const [b, d] = INDEX_PAIRS[column];
    return complexMinus(T(a, b, c, d), T(a, d, c, b));
  });

/** A ⊗ A, with (A ⊗ B)_abcd = A_ab B_cd. As a factor of a vertex, it applies A to both quarks on that side. */
export const onBothQuarks = (A: ComplexMatrix) =>
  antisymmetrised((a, b, c, d) => complexTimes(entryOf(A, a, b), entryOf(A, c, d)));

/** A ⊗ A with the colours of b and d exchanged, for an A that is the unit matrix in colour. */
function colourMixed(A: ComplexMatrix): ComplexMatrix {
  const inSpin = (row: number, column: number) => entryOf(A, row - (row % 3), column - (column % 3));
  return antisymmetrised((a, b, c, d) =>
    a % 3 === d % 3 && c % 3 === b % 3 ? complexTimes(inSpin(a, b), inSpin(c, d)) : ZERO,
  );
}

/** Σ Γ ⊗ Γ of each operator. */
const operatorMatrices = () =>
  OPERATORS.map((classes) =>
    combination(
      classes.flatMap(([name, sign]) => CLASSES[name].map((one): Term => [sign, onBothQuarks(gammaMatrix(one))])),
    ),
  );

/** P_Γ = Γ† / 12, averaged over the class. */
const gammaBilinears = () =>
  mapValues(CLASSES, (members: GammaName[]) =>
    members.map((name) => [name, combination([[1 / (12 * members.length), dagger(gammaMatrix(name))]])]),
  ) as Projectors['bilinear'];

function qslashProjectors(p1: number[], p2: number[]): Omit<Projectors, 'inverseTreeLevel'> {
  const q = p1.map((p, mu) => p - p2[mu]);
  const q2 = dot(q, q);
  const gamma5 = gammaMatrix('Gamma5');
  const vector = slash(q);
  const axial = times(vector, gamma5);
  const alongQ = (members: GammaName[], structure: ComplexMatrix): [GammaName, ComplexMatrix][] =>
    members.map((name, mu) => [name, combination([[q[mu] / (12 * q2), dagger(structure)]])]);

  const commutator = combination([
    [1, times(slash(p1), slash(p2))],
    [-1, times(slash(p2), slash(p1))],
  ]);
  // σ = ½ [p̸₁, p̸₂] (1 − γ₅) / 2
  const sigma = combination([
    [1 / 4, commutator],
    [-1 / 4, times(commutator, gamma5)],
  ]);
  const vectorAndAxial = (sign: number, outer: typeof onBothQuarks) =>
    combination([
      [1 / q2, outer(vector)],
      [sign / q2, outer(axial)],
    ]);
  const tensor = (outer: typeof onBothQuarks) =>
    combination([[1 / (dot(p1, p1) * dot(p2, p2) - square(dot(p1, p2))), outer(sigma)]]);
  return {
    bilinear: { ...gammaBilinears(), V: alongQ(CLASSES.V, vector), A: alongQ(CLASSES.A, axial) },
    fourQuark: [
      vectorAndAxial(1, onBothQuarks),
      vectorAndAxial(-1, onBothQuarks),
      vectorAndAxial(-1, colourMixed),
      tensor(colourMixed),
      tensor(onBothQuarks),
    ],
  };
}

/** `p1` comes in and `p2` goes out, in lattice units. */
export function projectorsOf(scheme: Scheme, p1: number[], p2: number[]): Projectors {
  const operators = operatorMatrices();
  const own = scheme === 'gamma' ? { bilinear: gammaBilinears(), fourQuark: operators } : qslashProjectors(p1, p2);
  // At tree level, Π = 2 (W_abcd − W_adcb) is twice the operator's matrix.
  const treeLevel = operators.map((operator) => own.fourQuark.map((P) => 2 * realTrace(operator, P)));
  return { ...own, inverseTreeLevel: realInverse(treeLevel) };
}
