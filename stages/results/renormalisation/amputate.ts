/** From the ensemble means of the legs and vertices to the projected, amputated vertices Λ. */
import { mapValues, sumOf } from '../../../schemas/collections.js';
import { fourQuarkChannel, INDEX_PAIRS, MATRIX_ENTRIES, OPERATORS, SPIN_COLOUR } from '../../support/data/vertices.js';
import { dagger, inverse, realTrace, times, type ComplexMatrix } from '../../support/lattice/complex-matrix.js';
import { gammaMatrix, onBothQuarks, type Projectors } from './projectors.js';
import { entryName } from './factors.js';

const MATRIX = 2 * MATRIX_ENTRIES;

/** Gives the matrix of a channel. */
type Channels = (name: string) => ComplexMatrix;

/** An operator's vertex, with the pairs a < c as rows and the pairs b < d as columns. */
function fourQuarkVertex(matrixOf: Channels, operator: number): ComplexMatrix {
  const vertex = new Float64Array(2 * INDEX_PAIRS.length * INDEX_PAIRS.length);
  let at = 0;
  for (const [a, c] of INDEX_PAIRS) {
    const inBAndD = matrixOf(fourQuarkChannel(operator, a, c));
    for (const [b, d] of INDEX_PAIRS) {
      vertex[at++] = inBAndD[2 * (SPIN_COLOUR * b + d)];
      vertex[at++] = inBAndD[2 * (SPIN_COLOUR * b + d) + 1];
    }
  }
  return vertex;
}

/** Λ₄ = M F⁻¹. `left` and `right` amputate one quark. They are moved to the projectors, which are sparse. */
function fourQuarkLambdas(matrixOf: Channels, left: ComplexMatrix, right: ComplexMatrix, projectors: Projectors) {
  const [onLeft, onRight] = [left, right].map(onBothQuarks);
  const amputating = projectors.fourQuark.map((P) => times(onRight, times(P, onLeft)));
  const entries = OPERATORS.flatMap((_, i) => {
    const vertex = fourQuarkVertex(matrixOf, i);
    const M = amputating.map((P) => realTrace(vertex, P));
    return OPERATORS.map((_, j) => {
      const lambda = sumOf([...M.keys()], (k) => M[k] * projectors.inverseTreeLevel[k][j]);
      return [entryName('Lambda', i, j), lambda] as const;
    });
  });
  return Object.fromEntries(entries);
}

/**
 * Gives `LambdaS` … `LambdaT` and `Lambda11` … `Lambda55`, from Π = S̄₂⁻¹ ⟨vertex⟩ S₁⁻¹. `means` has one matrix for each of
 * the `channels`.
 */
export function projectedVertices(channels: string[], means: Float64Array, projectors: Projectors) {
  const places = new Map(channels.map((name, place) => [name, place * MATRIX]));
  function matrixOf(name: string): ComplexMatrix {
    const start = places.get(name) as number;
    return means.subarray(start, start + MATRIX);
  }
  const gamma5 = gammaMatrix('Gamma5');
  const left = inverse(times(gamma5, dagger(matrixOf('outgoing')), gamma5));
  const right = inverse(matrixOf('incoming'));
  const bilinears = mapValues(projectors.bilinear, (terms) =>
    sumOf(terms, ([name, P]) => realTrace(P, times(left, matrixOf(name), right))),
  );
  return {
    ...Object.fromEntries(Object.entries(bilinears).map(([name, lambda]) => [`Lambda${name}`, lambda])),
    ...fourQuarkLambdas(matrixOf, left, right, projectors),
  };
}
