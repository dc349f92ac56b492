/**
 * Checks a stored propagator against its tolerance, whatever method found it. Only its 4D fields are stored, but the quark
 * field determines the 5D solution: see pauli-villars.ts. That solution must have the stored fields.
 */
import { Failure } from '../../../schemas/errors.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import type { Propagator } from '../../support/data/propagator.js';
import type { Device } from '../../support/kernels/device.js';
import { formatLattice } from '../../support/lattice/geometry.js';
import { norm, pauliVillarsSystem } from './pauli-villars.js';
import type { Spinors } from './right-hand-side.js';
import { solve, storedSlices, type Quark } from './solve.js';

/** The largest relative error from rounding a number to 32 bits. */
const SINGLE_ROUNDING = 6e-8;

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
  const heavy = pauliVillarsSystem(quark, eta, stored.quark, tolerance);
  const { project } = await solve(device, field, heavy.quark, heavy.eta, heavy.goal);
  const { ls, c } = quark.action;
  const distance = (a: Float64Array, b: Float64Array) => norm(a.map((part, n) => part - b[n]));
  const [physical, midpoint] = project(...storedSlices(ls));
  const difference = Math.max(distance(physical, stored.quark), distance(midpoint, stored.midpoint));
  const sourceNorm = norm(eta.values);
  const rounding = stored.storage === 'single' ? SINGLE_ROUNDING * norm(stored.quark) : 0;
  const allowedResidual = tolerance * sourceNorm + heavy.goal.tolerance * heavy.sourceNorm + rounding;
  // The slowest mode of D(1) is half a wave along s, so |D(1)⁻¹| is at most about Ls/π; and |b(η)| grows with c.
  if (difference <= (ls + 4) * (1 + c) * allowedResidual) return;
  const residual = (difference / sourceNorm).toExponential(1);
  throw new Failure(`it solves its equation only to about ${residual}, and its tolerance is ${tolerance}`);
}
