/**
 * Checks a stored propagator against its tolerance, whatever method found it. Only its 4D fields are stored, but they
 * determine the 5D solution. Let b(η) be the 5D source of η, q the quark field and e the residual. The mass enters as
 * D(m) ψ = D(0) ψ + m b(q), so D(m) ψ = b(η) − e is the same as
 *
 *     D(1) ψ = b(η + (1 − m) q) − e.
 *
 * Solving this without e reproduces the stored fields, up to D(1)⁻¹ e. Unlike D(m), the Pauli–Villars operator D(1) has
 * no small eigenvalues, so the difference is about as large as the residual e itself, at any mass.
 */
import { Failure } from '../../../schemas/errors.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import { SPINOR, type Propagator } from '../../support/data/propagator.js';
import type { Device } from '../../support/kernels/device.js';
import { formatLattice } from '../../support/lattice/geometry.js';
import type { Spinors } from './right-hand-side.js';
import { solve, storedSlices, type Quark } from './solve.js';

/** The smallest residual that double precision can be trusted to reach. */
const FINEST = 1e-13;
const MOST_ITERATIONS = 20_000;

/** The largest relative error from rounding a number to 32 bits. */
const SINGLE_ROUNDING = 6e-8;

const norm = (field: Float64Array) => Math.sqrt(field.reduce((sum, part) => sum + part * part, 0));

/** Throws a `Failure` unless `stored` solves the system for the source η to about `tolerance`. */
export async function checkSolution(
  device: Device,
  field: GaugeField,
  quark: Quark,
  eta: Spinors,
  stored: Propagator,
  tolerance: number,
): Promise<void> {
  if (formatLattice(stored.lattice) !== formatLattice(field.lattice)) throw new Failure('it is on another lattice');
  const values = stored.quark.map((part) => (1 - quark.mass) * part);
  eta.values.forEach((part, n) => (values[SPINOR * eta.firstSite + n] += part));
  const sourceNorm = norm(eta.values);
  const heavyNorm = norm(values);
  if (!Number.isFinite(heavyNorm)) throw new Failure('it holds NaN or infinity');

  const heavyTolerance = Math.max(FINEST, (0.1 * tolerance * sourceNorm) / (heavyNorm || 1));
  const goal = { tolerance: heavyTolerance, maxIterations: MOST_ITERATIONS };
  const { project } = await solve(device, field, { ...quark, mass: 1 }, { firstSite: 0, values }, goal);
  const { ls, c } = quark.action;
  const distance = (a: Float64Array, b: Float64Array) => norm(a.map((part, n) => part - b[n]));
  const [physical, midpoint] = project(...storedSlices(ls));
  const difference = Math.max(distance(physical, stored.quark), distance(midpoint, stored.midpoint));
  const rounding = stored.storage === 'single' ? SINGLE_ROUNDING * norm(stored.quark) : 0;
  // The slowest mode of D(1) is half a wave along s, so |D(1)⁻¹| is at most about Ls/π; and |b(η)| grows with c.
  if (difference <= (ls + 4) * (1 + c) * (tolerance * sourceNorm + heavyTolerance * heavyNorm + rounding)) return;
  const residual = (difference / sourceNorm).toExponential(1);
  throw new Failure(`it solves its equation only to about ${residual}, and its tolerance is ${tolerance}`);
}
