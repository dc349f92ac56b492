/** Lanczos on a polynomial of the operator T (see space.ts), with thick restarts (Wu and Simon). */
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { Failure } from '../../../schemas/errors.js';
import type { GrowingBasis } from './basis.js';
import { STEPS_PER_VECTOR } from './cost.js';
import type { Recurrence, Space } from './space.js';
import { refuseNaN } from './spectrum.js';

/**
 * A solve does not need exact eigenvectors to project on. The search ends once this share of the vectors has a residual
 * below TOLERANCE times the eigenvalue. Most are far better by then, and the unconverged ones still help.
 */
export const CONVERGED_SHARE = 0.8;
const TOLERANCE = 0.03;

/** A restart keeps the wanted vectors, and this share of the spare ones. */
const KEPT_SHARE = 0.2;

export interface Search {
  vectors: number;
  /** The search fails after it has applied T this many times. */
  mostApplications: number;
  progress(fraction: number): void;
}

/** The eigenvalues and eigenvectors, in falling order. */
function ritzPairs(projected: Matrix) {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(projected, { assumeSymmetric: true });
  const pairs = realEigenvalues.map((value, i) => ({ value, vector: eigenvectorMatrix.getColumn(i) }));
  return pairs.sort((a, b) => b.value - a.value);
}

/** Leaves the filter's highest modes, which are T's lowest, first in the basis. Returns how many have converged. */
export function findLowModes(space: Space, basis: GrowingBasis, filter: Recurrence, search: Search): number {
  const { w, dual } = space;
  const { vectors, mostApplications } = search;
  const size = basis.capacity;
  const kept = vectors + Math.floor((size - vectors) * KEPT_SHARE);
  /** The matrix elements of the filter between the vectors of the basis. */
  let projected = new Matrix(size, size);
  /** The norm of w. The next vector of the basis is w / norm. */
  let norm: number;
  let steps = 0;
  let skipsFullPass = true;

  /** Orthogonalises w against the vectors `first` … j, and returns its overlap with j. `dual` must be up to date. */
  function orthogonalise(first: number, j: number): number {
    const factors = basis.products(dual, first, j + 1).map((part) => -part);
    basis.combine(w, 1, first, factors);
    norm = refuseNaN(space.norm());
    return -factors[factors.length - 2];
  }

  /** Stores w as vector j, and computes the next w. The filter couples vector j to the vectors from `first` on. */
  function step(j: number, first: number): void {
    basis.put(j, w, 1 / norm);
    basis.combine(w, 0, j, [1, 0]);
    space.apply(filter);
    const known = projected.getRow(j).slice(first, j);
    const factors = known.flatMap((element) => [-element, 0]);
    basis.combine(w, 1, first, factors);
    space.norm(); // This sets `dual`.
    const previous = norm;
    let diagonal = orthogonalise(j, j);
    // Overlaps with converged modes obey the recurrence too: ω_{j+1} = g ω_j − ω_{j−1}. So a full reorthogonalisation
    // at every second step keeps them all from growing, and halves the passes through memory.
    const isOrdinaryStep = j === first + 1 && j + 1 < size && norm > previous / 2;
    skipsFullPass = isOrdinaryStep && !skipsFullPass;
    // The overlaps are rounding errors. One pass removes them, unless they made up nearly all of w.
    for (let before = Infinity; !skipsFullPass && norm < before / 2;) {
      before = norm;
      diagonal += orthogonalise(0, j);
    }
    projected.set(j, j, diagonal);
    if (j + 1 < size) projected.set(j, j + 1, norm).set(j + 1, j, norm);
    steps++;
    search.progress(Math.min(0.95, steps / Math.max(size, STEPS_PER_VECTOR * vectors)));
  }

  space.randomise();
  space.apply(filter);
  norm = refuseNaN(space.norm());
  for (let start = 0; ; start = kept) {
    for (let j = start; j < size; j++) step(j, j === start ? 0 : j - 1);
    const pairs = ritzPairs(projected).slice(0, kept);
    const residuals = pairs.map(({ vector }) => norm * vector[size - 1]);
    const converged = pairs.filter(({ value }, i) => i < vectors && Math.abs(residuals[i]) < TOLERANCE * value).length;
    const isDone = converged >= CONVERGED_SHARE * vectors;
    if (!isDone && space.applications() >= mostApplications)
      throw new Failure(
        `only ${converged} of ${vectors} low modes had converged after ${space.applications()} iterations; ` +
          'raise solver.maxIterations, or change or leave out solver.deflation',
      );
    basis.rotate(pairs.slice(0, isDone ? vectors : kept).map(({ vector }) => vector));
    if (isDone) return converged;
    projected = new Matrix(size, size);
    pairs.forEach(({ value }, i) => projected.set(i, i, value).set(i, kept, residuals[i]).set(kept, i, residuals[i]));
  }
}
