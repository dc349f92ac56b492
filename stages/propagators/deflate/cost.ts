/** What low modes take and save, before they are tried. The constants are fitted on 4³×8 to 8³×16, near a = 0.12 fm. */
import type { Lattice } from '../../../schemas/lattice.js';
import { volume } from '../../support/lattice/geometry.js';
import { COMPONENTS } from '../invert/kernels/storage.js';
import { layoutOf } from './layout.js';

/** The vectors that the eigensolver holds. */
export const capacityFor = (vectors: number) => vectors + Math.max(24, Math.ceil(vectors / 2));

export const STEPS_PER_VECTOR = 2.1;

/** Beyond a sixteenth of all modes, they are not low ones. */
export const mostVectors = (lattice: Lattice, ls: number) => Math.floor((COMPONENTS * ls * volume(lattice)) / 32);

export function vectorBytes(lattice: Lattice, ls: number): number {
  const { tiles, pieceBytes } = layoutOf(lattice, ls);
  return tiles * pieceBytes;
}

export const modesBytes = (lattice: Lattice, ls: number, vectors: number) =>
  vectors * (vectorBytes(lattice, ls) + 16 * vectors);

/** √(top / λ) for mode n of a massless quark: by Banks and Casher at first, and then ever more slowly. */
const stiffnessAt = (lattice: Lattice, n: number) => 5.5 + (0.082 * volume(lattice)) / n;

/** The iterations in which the residual falls by a factor e, from those without deflation. */
export const deflatedPerFold = (lattice: Lattice, vectors: number, perFold: number) =>
  1 / Math.hypot(1 / perFold, 1 / (0.53 * stiffnessAt(lattice, vectors)));

/** An iteration takes as long as a product with this many vectors. */
const VECTORS_PER_ITERATION = 40;

/** As so many iterations: two passes over the vectors, and two true residuals. */
export const projectionIterations = (vectors: number) => 4 + (2 * vectors) / VECTORS_PER_ITERATION;

export const expectedProjections = (tolerance: number) => Math.max(1, Math.ceil((-Math.log10(tolerance) - 1) / 4.3));

export function expectedApplications(lattice: Lattice, vectors: number): number {
  const degree = 2 * stiffnessAt(lattice, 2 * Math.max(16, vectors));
  return degree * (5 + Math.max(capacityFor(vectors), STEPS_PER_VECTOR * vectors)) + vectors;
}

/** The whole search as so many iterations, with its orthogonalisation and rotations. */
export const searchIterations = (vectors: number, applications: number) =>
  applications + (3 * vectors * vectors) / VECTORS_PER_ITERATION;
