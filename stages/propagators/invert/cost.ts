/** What an inversion takes, before it is tried. The constants are fitted to solves from 4³×8 to 16³×32. */
import type { Lattice } from '../../../schemas/lattice.js';
import type { FermionAction } from '../../../schemas/physics.js';
import { volume } from '../../support/lattice/geometry.js';
import { power, square } from '../../support/powers.js';
import { deflatedPerFold, expectedProjections, modesBytes, projectionIterations } from '../deflate/cost.js';

/** How fast a machine's kernels are. */
export interface Speed {
  /** The lanes of its widest vector. */
  width: number;
  /** Of one iteration, for each site and each such vector along s, on one core. */
  seconds: number;
}

/** One core of an AMD EPYC with AVX2, on which the constants were fitted. */
export const USUAL_SPEED = { native: { width: 8, seconds: 6.4e-7 }, wasm: { width: 4, seconds: 1.55e-6 } };

/** In fermi, for fields that do not say. */
export const USUAL_SPACING = 0.12;

/** The narrowest vectors that need no more instructions than the widest. */
export function vectorsFor(ls: number, widest: number): { width: number; padded: number } {
  const count = (width: number) => Math.ceil(ls / width);
  const width = [4, 8, 16].find((narrower) => count(narrower) === count(widest)) ?? widest;
  return { width, padded: width * count(width) };
}

/**
 * Vectors of 16 lanes fill a cache line, and their processors have 32 registers and wait for memory more than for arithmetic.
 * The kernels then do the same arithmetic in another way.
 */
export const isWide = ({ width }: { width: number }) => width === 16;

/** How many right-hand sides a field may hold. */
const SIDES = [1, 2, 4];

export function sidesHolding(count: number): number {
  const sides = SIDES.find((most) => most >= count);
  if (!sides) throw new Error(`${count} right-hand sides are too many for one sweep`);
  return sides;
}

/** The fewest right-hand sides that fill the lanes as well as any number of them would. */
export function sidesToFill(ls: number, widest: number): number {
  const vectorsEach = (sides: number) => Math.ceil((sides * ls) / widest) / sides;
  return SIDES.reduce((best, sides) => (vectorsEach(sides) < vectorsEach(best) ? sides : best));
}

export interface Problem {
  action: FermionAction;
  mass: number;
  tolerance: number;
  /** The iterations at which an approximate solve ends. */
  stopAfter?: number;
  /** The low modes that it is deflated by. */
  vectors?: number;
}

/** CG gains a factor e in about 1 / λ iterations, for the lowest singular value λ. `spacing` is 0 for the unit gauge. */
export function expectedIterations(lattice: Lattice, problem: Problem, spacing = USUAL_SPACING) {
  const { action, mass, tolerance, stopAfter = Infinity, vectors } = problem;
  const L = Math.min(...lattice);
  // In a box too small to break chiral symmetry, the lowest mode is that of a free antiperiodic quark.
  const free = 1 / (1 + square(square((L * spacing) / 0.73)));
  const box = (2 * free) / lattice[3] + 0.1 / L;
  const gap = Math.hypot(Math.abs(mass) + 0.01, box);
  const fifth = 0.92 * power(action.ls / 8, 0.45) * power(action.b, action.c ? 0.45 : 0.7);
  const plain = spacing > 0 ? 2.4 + fifth / gap : 1.7 + (0.3 * fifth) / gap;
  const perFold = vectors ? deflatedPerFold(lattice, vectors, plain) : plain;
  return Math.min(stopAfter, Math.max(5, perFold * (Math.log(1 / tolerance) - 2)));
}

/** The share of each of the solves that go `together`. */
export function iterationSeconds(lattice: Lattice, { ls, c }: FermionAction, speed: Speed, together = 1): number {
  const { width, padded } = vectorsFor(sidesHolding(together) * ls, speed.width);
  // Fields that are far larger than the cache wait for memory, and the widest vectors longest.
  const waiting = 1 + (isWide({ width }) ? 0.6 : 0.2) * Math.min(1, (volume(lattice) * padded) / 2e6);
  const vectors = (padded / width / together) * (width < speed.width ? 0.88 : 1);
  return speed.seconds * volume(lattice) * vectors * waiting * (c ? 1.05 : 1);
}

/** Reading the field, tables of neighbours, and storing the solution. None of that uses threads. */
export const secondsBesideKernels = (lattice: Lattice): number => 0.014 + 6e-6 * volume(lattice);

/** The kernels of the first and last true residuals are worth about this many iterations. */
export const EXTRA_ITERATIONS = 6;

/** All that a solve's kernels do beside iterating, as so many iterations. */
export const extraIterations = ({ tolerance, vectors }: Problem) =>
  EXTRA_ITERATIONS + (vectors ? expectedProjections(tolerance) * projectionIterations(vectors) : 0);

/** Rough seconds on one core, bytes resident and bytes stored, for one inversion. */
export function inversionCost(
  lattice: Lattice,
  action: FermionAction,
  mass: number,
  tolerance: number,
  stopAfter?: number,
  vectors?: number,
) {
  const sites = volume(lattice);
  const { padded } = vectorsFor(action.ls, 16);
  const problem = { action, mass, tolerance, stopAfter, vectors };
  const iterations = expectedIterations(lattice, problem) + extraIterations(problem);
  const modes = vectors ? modesBytes(lattice, action.ls, vectors) + 48 * padded * sites : 0;
  return {
    seconds: secondsBesideKernels(lattice) + iterations * iterationSeconds(lattice, action, USUAL_SPEED.native),
    memory: 1.5e8 + modes + sites * (3900 + (action.c ? 660 : 440) * padded),
    companionMemory: sites * (800 + (action.c ? 400 : 280) * padded),
    disk: 384 * sites,
  };
}
