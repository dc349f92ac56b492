/**
 * The 5D solution from its 4D quark field. Let b(η) be the 5D source of η, q the quark field and e the residual. The mass
 * enters as D(m) ψ = D(0) ψ + m b(q), so D(m) ψ = b(η) − e is the same as
 *
 *     D(1) ψ = b(η + (1 − m) q) − e.
 *
 * Solving this without e gives ψ, up to D(1)⁻¹ e. Unlike D(m), the Pauli–Villars operator D(1) has no small eigenvalues.
 * So this takes few iterations, and the difference is about as large as the residual e itself, at any mass.
 */
import { Failure } from '../../../schemas/errors.js';
import { SPINOR } from '../../support/data/propagator.js';
import type { Goal } from './conjugate-gradient.js';
import type { Spinors } from './right-hand-side.js';
import type { Quark } from './solve.js';

/** The smallest residual that double precision can be trusted to reach. */
export const FINEST = 1e-13;
const MOST_ITERATIONS = 20_000;

export function norm(field: Float64Array): number {
  let sum = 0;
  for (let n = 0; n < field.length; n++) sum += field[n] * field[n];
  return Math.sqrt(sum);
}

/** The system that rebuilds ψ from `q`. Its own error is a tenth of what `tolerance` allows the system for η. */
export function pauliVillarsSystem(quark: Quark, eta: Spinors, q: Float64Array, tolerance: number) {
  const values = new Float64Array(q.length);
  for (let n = 0; n < q.length; n++) values[n] = (1 - quark.mass) * q[n];
  for (let n = 0; n < eta.values.length; n++) values[SPINOR * eta.firstSite + n] += eta.values[n];
  const sourceNorm = norm(values);
  if (!Number.isFinite(sourceNorm)) throw new Failure('the propagator holds NaN or infinity');
  const goal: Goal = {
    tolerance: Math.max(FINEST, (0.1 * tolerance * norm(eta.values)) / (sourceNorm || 1)),
    maxIterations: MOST_ITERATIONS,
  };
  return { quark: { ...quark, mass: 1 }, eta: { firstSite: 0, values }, goal, sourceNorm };
}
