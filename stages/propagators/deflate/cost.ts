/** Predicts what low modes cost and save. The constants are fitted on coarse quenched configurations, from 4³×8 to 12³×24. */
import type { Lattice } from '../../../schemas/lattice.js';
import { volume } from '../../support/lattice/geometry.js';
import { power } from '../../support/powers.js';
import { COMPONENTS } from '../invert/kernels/storage.js';
import { layoutOf } from './layout.js';

/** How many vectors the eigensolver holds in order to find `vectors` of them. */
export const capacityFor = (vectors: number) => vectors + Math.max(24, Math.ceil(vectors / 2));

/** The Lanczos steps that it usually takes for each of them. */
export const STEPS_PER_VECTOR = 2.1;

/** The most low modes that a study may ask for: a sixteenth of all the modes of the even-odd operator. */
export const mostVectors = (lattice: Lattice, ls: number) => Math.floor((COMPONENTS * ls * volume(lattice)) / 32);

export function vectorBytes(lattice: Lattice, ls: number): number {
  const { tiles, pieceBytes } = layoutOf(lattice, ls);
  return tiles * pieceBytes;
}

export const modesBytes = (lattice: Lattice, ls: number, vectors: number) =>
  vectors * (vectorBytes(lattice, ls) + 16 * vectors);

/** √(λ_max / λ_n) for a massless quark. It falls as 1/n at first (Banks and Casher), and then levels off. */
const stiffnessAt = (lattice: Lattice, n: number) => 5.5 + (0.082 * volume(lattice)) / n;

/** The iterations in which the residual falls by a factor e, given that number without deflation. */
export const deflatedPerEFold = (lattice: Lattice, ls: number, vectors: number, undeflated: number) =>
  1 / Math.hypot(1 / undeflated, 1 / (0.63 * power(ls / 8, 0.45) * stiffnessAt(lattice, vectors)));

/**
 * The most sites for each vector at which these formulas can be trusted: twice the most that was measured. Beyond that,
 * the gain depends on the density of low modes, which falls with the cube of the lattice spacing and with light sea quarks.
 */
const MOST_SITES_PER_VECTOR = 420;

export const isMeasured = (lattice: Lattice, vectors: number) => volume(lattice) <= MOST_SITES_PER_VECTOR * vectors;

/** An iteration takes as long as the inner products with this many vectors. */
const VECTORS_PER_ITERATION = 40;

/** The time of a projection, counted in iterations: two passes over the vectors, and two true residuals. */
export const projectionIterations = (vectors: number) => 4 + (2 * vectors) / VECTORS_PER_ITERATION;

export const expectedProjections = (tolerance: number) => Math.max(1, Math.ceil((-Math.log10(tolerance) - 1) / 4.3));

/** How many times the eigensolver applies the operator. Each time costs as much as an iteration. */
export function expectedApplications(lattice: Lattice, vectors: number): number {
  const degree = 2 * stiffnessAt(lattice, 2 * Math.max(16, vectors));
  return degree * (5 + Math.max(capacityFor(vectors), STEPS_PER_VECTOR * vectors)) + vectors;
}

/** The time of the whole eigensolver, counted in iterations, with its orthogonalisation and rotations. */
export const searchIterations = (vectors: number, applications: number) =>
  applications + (3 * vectors * vectors) / VECTORS_PER_ITERATION;

/**
 * The time to prepare the modes for another mass, counted in iterations. For each vector, the operator is applied once,
 * and the result is multiplied with all the vectors.
 */
export const sharingIterations = (vectors: number) => 1.5 * vectors + (vectors * vectors) / VECTORS_PER_ITERATION;
