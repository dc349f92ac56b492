/** What a study's `action`, `solver` and `approximate` ask of each solve. */
import type { FermionAction } from '../../schemas/physics.js';
import type { Approximation } from '../../schemas/sources/approximate.js';
import type { StudySpec } from '../../schemas/study.js';

type Solver = StudySpec['solver'];

const USUAL_TOLERANCE = 1e-4;

/** A solve with a fixed number of iterations ends early at this residual, before rounding errors can stall it. */
const FINEST = 1e-10;

/** Rounding to 32 bits changes a number by at most 6e-8 of itself. At this tolerance or a coarser one, that is the same solve. */
const SINGLE_TOLERANCE = 1e-7;

export function exactSettings(action: FermionAction, { tolerance, maxIterations, storage }: Solver) {
  const settings = { action, tolerance, maxIterations };
  if (storage !== 'single') return settings;
  return tolerance < SINGLE_TOLERANCE ? { ...settings, storage } : { ...settings, keptAs: storage };
}

/** The precision is part of the recipe: the correction cancels the bias only if all approximate solves are rounded alike. */
export function approximateSettings(action: FermionAction, solver: Solver, approximation: Approximation) {
  const { tolerance = USUAL_TOLERANCE, iterations } = approximation;
  const { maxIterations, storage = 'single' } = solver;
  const goal = iterations
    ? { tolerance: FINEST, stopAfter: iterations, maxIterations: iterations }
    : { tolerance, maxIterations };
  return { action: { ...action, ...approximation.action }, ...goal, storage };
}

export const changesAction = (action: FermionAction, { action: changes = {} }: Approximation) =>
  Object.entries(changes).some(([key, value]) => value !== action[key as keyof FermionAction]);
