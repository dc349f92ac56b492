import { matrices } from './matrices.js';

/** The eigenvalues of a symmetric matrix, each with its unit vector. */
export function modesOf(matrix: number[][]) {
  const { EigenvalueDecomposition } = matrices();
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  return realEigenvalues.map((eigenvalue, k) => ({ eigenvalue, vector: eigenvectorMatrix.getColumn(k) }));
}

/** The vectors v for which adding Σ v vᵀ raises every eigenvalue to at least `cut` times the largest. */
export function cutModes(correlation: number[][], cut: number): number[][] {
  const modes = modesOf(correlation);
  const floor = cut * Math.max(...modes.map(({ eigenvalue }) => eigenvalue));
  return modes
    .filter(({ eigenvalue }) => eigenvalue < floor)
    .map(({ eigenvalue, vector }) => vector.map((x) => x * Math.sqrt(floor - eigenvalue)));
}
