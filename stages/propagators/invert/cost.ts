/** Predicts the time and memory of an inversion. The constants are fitted to solves from 4³×8 to 16³×32. */
import type { Lattice } from '../../../schemas/lattice.js';
import type { FermionAction } from '../../../schemas/physics.js';
import { volume } from '../../support/lattice/geometry.js';
import { power, square } from '../../support/powers.js';
import { deflatedPerEFold, expectedProjections, modesBytes, projectionIterations } from '../deflate/cost.js';

/** How fast a machine's kernels are. */
export interface Speed {
  /** The lanes of its widest vector. */
  width: number;
  /** The time of one iteration on one core, for each site and each vector that Ls takes. */
  seconds: number;
}

/** One core of an AMD EPYC with AVX2, on which the constants were fitted. */
export const USUAL_SPEED = { native: { width: 8, seconds: 6.4e-7 }, wasm: { width: 4, seconds: 1.55e-6 } };

/** The lattice spacing in fermi that is assumed when it is not known. */
export const USUAL_SPACING = 0.12;

/** The narrowest SIMD width that holds `lanes` in as few vectors as the widest does, and the lanes with padding. */
export function simdLayout(lanes: number, widest: number): { width: number; padded: number } {
  const count = (width: number) => Math.ceil(lanes / width);
  const width = [4, 8, 16].find((narrower) => count(narrower) === count(widest)) ?? widest;
  return { width, padded: width * count(width) };
}

/**
 * Whether vectors have 16 lanes (AVX-512), and so fill a cache line. Such processors have 32 registers and are limited
 * by memory more than by arithmetic, so the kernels arrange the same arithmetic differently for them.
 */
export const isWide = ({ width }: { width: number }) => width === 16;

/** How many right-hand sides the lanes of a field can be divided between. */
const BATCH_SIZES = [1, 2, 4];

/** The smallest batch size that holds `count` right-hand sides. */
export function batchSizeFor(count: number): number {
  const size = BATCH_SIZES.find((most) => most >= count);
  if (!size) throw new Error(`${count} right-hand sides are too many for one batch`);
  return size;
}

/** The smallest batch size that fills the vector lanes as well as any other. */
export function bestBatchSize(ls: number, widest: number): number {
  const vectorsEach = (size: number) => Math.ceil((size * ls) / widest) / size;
  return BATCH_SIZES.reduce((best, size) => (vectorsEach(size) < vectorsEach(best) ? size : best));
}

export interface SolveSettings {
  action: FermionAction;
  mass: number;
  tolerance: number;
  /** The iterations at which an approximate solve ends. */
  stopAfter?: number;
  /** The number of low modes that deflate the solve. */
  vectors?: number;
}

/** The residual falls by e in about 1 / λ iterations, for the lowest singular value λ. Spacing 0 is the unit gauge. */
export function expectedIterations(lattice: Lattice, settings: SolveSettings, spacing = USUAL_SPACING) {
  const { action, mass, tolerance, stopAfter = Infinity, vectors } = settings;
  const L = Math.min(...lattice);
  // In a box too small to break chiral symmetry, the lowest mode is that of a free antiperiodic quark.
  const freeWeight = 1 / (1 + square(square((L * spacing) / 0.73)));
  const boxGap = (2 * freeWeight) / lattice[3] + 0.1 / L;
  const gap = Math.hypot(Math.abs(mass) + 0.01, boxGap);
  const actionFactor = 0.92 * power(action.ls / 8, 0.45) * power(action.b, action.c ? 0.45 : 0.7);
  const undeflated = spacing > 0 ? 2.4 + actionFactor / gap : 1.7 + (0.3 * actionFactor) / gap;
  const perEFold = vectors ? deflatedPerEFold(lattice, action.ls, vectors, undeflated) : undeflated;
  return Math.min(stopAfter, Math.max(5, perEFold * (Math.log(1 / tolerance) - 2)));
}

/** The iterations of the Pauli–Villars solve that checks another program's solution. Fitted at 8³×16. */
export function checkIterations(lattice: Lattice, { action, tolerance, stopAfter }: SolveSettings): number {
  return 1.5 * expectedIterations(lattice, { action, mass: 1, tolerance: 0.01 * (stopAfter ? 1e-4 : tolerance) });
}

/** The time of one iteration, for each solve in a batch of `solves`. */
export function iterationSeconds(lattice: Lattice, { ls, c }: FermionAction, speed: Speed, solves = 1): number {
  const { width, padded } = simdLayout(batchSizeFor(solves) * ls, speed.width);
  // Fields that are far larger than the cache wait for memory, and the widest vectors wait longest.
  const waiting = 1 + (isWide({ width }) ? 0.6 : 0.2) * Math.min(1, (volume(lattice) * padded) / 2e6);
  const vectors = (padded / width / solves) * (width < speed.width ? 0.88 : 1);
  return speed.seconds * volume(lattice) * vectors * waiting * (c ? 1.05 : 1);
}

/** From about this size on, a solution is stored by another thread, during the next solve. */
const SITES_STORED_AT_ONCE = 22_000;

/** The time to prepare the source and to store the solution. None of that uses the kernels' threads. */
export function secondsBesideKernels(lattice: Lattice): number {
  const sites = volume(lattice);
  return 0.014 + (sites < SITES_STORED_AT_ONCE ? 6e-6 : 1e-6) * sites;
}

/** Computing the first and last true residuals takes about as long as this many iterations. */
export const EXTRA_ITERATIONS = 6;

/** The time of a solve's other kernels, counted in iterations. */
export const extraIterations = ({ tolerance, vectors }: SolveSettings) =>
  EXTRA_ITERATIONS + (vectors ? expectedProjections(tolerance) * projectionIterations(vectors) : 0);

/** Rough seconds on one core, bytes in memory and bytes on disk, for one inversion. */
export function inversionCost(
  lattice: Lattice,
  action: FermionAction,
  mass: number,
  tolerance: number,
  stopAfter?: number,
  vectors?: number,
) {
  const sites = volume(lattice);
  const { padded } = simdLayout(action.ls, 16);
  const settings = { action, mass, tolerance, stopAfter, vectors };
  const iterations = expectedIterations(lattice, settings) + extraIterations(settings);
  const modes = vectors ? modesBytes(lattice, action.ls, vectors) + 48 * padded * sites : 0;
  return {
    seconds: secondsBesideKernels(lattice) + iterations * iterationSeconds(lattice, action, USUAL_SPEED.native),
    memory: 1.5e8 + modes + sites * (3900 + (action.c ? 660 : 440) * padded),
    // The memory of each further solve in a batch. Slurm runs store it under this name.
    companionMemory: sites * (800 + (action.c ? 400 : 280) * padded),
    disk: 384 * sites,
  };
}
