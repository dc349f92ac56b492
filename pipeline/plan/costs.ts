/** Rough costs of the stages from gauge fields to correlators. */
import type { Lattice } from '../../schemas/lattice.js';
import type { FixedGauge, GaugeAction } from '../../schemas/physics.js';
import type { Smearing } from '../../schemas/smearing.js';
import type { EnsembleSpec } from '../../schemas/study-ensemble.js';
import { latticeSpacing } from '../../stages/gauge/generate/spacing.js';
import * as solver from '../../stages/propagators/invert/cost.js';
import { sliceVolume, volume } from '../../stages/support/lattice/geometry.js';
import type { Cost, Delegation } from './graph.js';

/** Bytes at each site. A propagator has two spinors: the quark field and the mid-point field. */
const LINKS = 576;
const SPINOR = 192;
const PROPAGATOR = 2 * SPINOR;

/** What an HDF5 file holds beside its numbers. */
const HEADER = 8000;
/** The names of several hundred channels take more than that. */
const headerFor = (channels: number) => Math.max(HEADER, 72 * channels);
/** The most that names one correlator of a collection: its trajectory, its replica and its probe. */
const LABELS = 32;

/** The cost of a stage that gives a gauge field, after `microseconds` of work at each site. */
export function fieldCost(lattice: Lattice, microseconds = 1): Cost {
  const sites = volume(lattice);
  return { seconds: 0.01 + 1e-6 * (microseconds + 2) * sites, memory: 5 * LINKS * sites, disk: HEADER + LINKS * sites };
}

/** The time for each site of one update of the heat bath. */
export const updateMicroseconds = (action: GaugeAction) => (action === 'wilson' ? 4 : 13);

/** The time for each site of gauge fixing. The number of iterations grows with the extent. */
export const fixingMicroseconds = ([X, Y, Z]: Lattice, gauge: FixedGauge) =>
  (gauge === 'Coulomb' ? 4 : 12) * Math.max(X, Y, Z);

/** A source with `columns` spinors at each site of a time slice, made from `propagators` solutions. */
export function sourceCost(lattice: Lattice, columns: number, propagators = 0): Cost {
  const disk = HEADER + SPINOR * columns * sliceVolume(lattice);
  const read = propagators * PROPAGATOR * volume(lattice);
  return { seconds: 0.005 + 2e-9 * read, memory: 3 * disk + 2 * read, disk };
}

/** The time for each site of smearing `columns` spinors. */
export const smearingMicroseconds = (columns: number, { iterations }: Smearing) => columns * (0.1 + 0.075 * iterations);

export function smearedSourceCost(lattice: Lattice, columns: number, smearing: Smearing): Cost {
  const { seconds, memory, disk } = sourceCost(lattice, columns);
  const field = LINKS * volume(lattice);
  const smear = 1e-6 * smearingMicroseconds(columns, smearing) * sliceVolume(lattice);
  return { seconds: seconds + 2e-9 * field + smear, memory: memory + 2 * field, disk };
}

/** In fermi. It is zero for the unit gauge, and unknown for fields from files. */
export function spacingOf({ unit, generate }: Partial<EnsembleSpec> = {}): number {
  if (unit) return 0;
  return generate ? latticeSpacing(generate.action, generate.beta) : solver.USUAL_SPACING;
}

export function solveCost(lattice: Lattice, problem: solver.SolveSettings, spacing: number): Cost {
  const { action, mass, tolerance, stopAfter, vectors } = problem;
  const iterations = solver.expectedIterations(lattice, problem, spacing);
  const eachIteration = solver.iterationSeconds(lattice, action, solver.USUAL_SPEED.native);
  const serialSeconds = solver.secondsBesideKernels(lattice);
  const seconds = serialSeconds + (iterations + solver.extraIterations(problem)) * eachIteration;
  const sizes = solver.inversionCost(lattice, action, mass, tolerance, stopAfter, vectors);
  const cost = { ...sizes, seconds, serialSeconds, iterations };
  if (!vectors) return cost;
  return { ...cost, savedSeconds: solveCost(lattice, { ...problem, vectors: undefined }, spacing).seconds - seconds };
}

/** A volume source is held at every site: once in 4D, and twice as the two walls of the 5D source. */
export function withVolumeSource(lattice: Lattice, solve: Cost): Cost {
  const source = 5 * SPINOR * volume(lattice);
  return { ...solve, memory: solve.memory + source, companionMemory: (solve.companionMemory ?? 0) + source };
}

/** Hadrons' solver takes about this many times as long as zedtwo's on a core. Records replace this guess. */
const HADRONS_SLOWDOWN = 5;

/** Hadrons holds four 5D and three 4D fields of twelve columns, and about half of one more in the vectors of its solver. */
export const hadronsCost = (lattice: Lattice, { action }: solver.SolveSettings, own: Cost): Delegation => ({
  lattice,
  seconds: HADRONS_SLOWDOWN * own.seconds,
  memory: 12 * SPINOR * (4.5 * action.ls + 3) * volume(lattice),
});

/** The time for each site to make a 5D source of a 4D field, on one thread. A Möbius source adds as much for each of its eight hops. */
const SOURCE_MICROSECONDS = 0.5;

/** Checking another program's solution: a short solve on a volume source, with the delivered field in memory too. */
export function checkCost(lattice: Lattice, problem: solver.SolveSettings, own: Cost): Cost {
  const sites = volume(lattice);
  const iterations = solver.checkIterations(lattice, problem);
  const eachIteration = solver.iterationSeconds(lattice, problem.action, solver.USUAL_SPEED.native);
  const serialSeconds = (own.serialSeconds ?? 0) + 1e-6 * SOURCE_MICROSECONDS * (problem.action.c ? 9 : 1) * sites;
  const seconds = serialSeconds + (iterations + 2 * solver.EXTRA_ITERATIONS) * eachIteration;
  return withVolumeSource(lattice, { ...own, seconds, serialSeconds, iterations, memory: own.memory + SPINOR * sites });
}

/** Contracting `propagators` solutions: the time to read them, and `microseconds` of further work at each site. */
export function contractionCost(
  lattice: Lattice,
  propagators: number,
  channels: number,
  T: number,
  microseconds = 0,
): Cost {
  const one = PROPAGATOR * volume(lattice);
  const disk = headerFor(channels) + 16 * channels * T;
  const seconds = 0.005 + 2e-9 * propagators * one + 1e-6 * microseconds * volume(lattice);
  return { seconds, memory: (propagators + 2) * one, disk };
}

export function collectionCost(parts: number, channels: number, T: number): Cost {
  const disk = headerFor(channels) + parts * (LABELS + 16 * channels * T);
  return { seconds: 0.005 + 1e-3 * parts, memory: 4 * disk, disk };
}
