/**
 * Makes a propagator of the 4D quark field that another program has found. The Pauli–Villars solve gives the 5D solution,
 * which has the mid-point field. Its true residual is then computed as for any solve, so the other program is not trusted.
 */
import { Failure } from '../../../schemas/errors.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import type { Device } from '../../support/kernels/device.js';
import type { Delivered } from '../../support/stage.js';
import { conjugateGradient, type Goal } from './conjugate-gradient.js';
import { coefficients } from './fifth-dimension.js';
import { FINEST, norm, pauliVillarsSystem } from './pauli-villars.js';
import { rightHandSide, type Spinors } from './right-hand-side.js';
import { openSystems, storedSlices, type Quark } from './solve.js';

/** A solution that misses its tolerance by up to this factor is improved. One that misses it by more is wrong. */
const LARGEST_MISS = 100;

/** A solve with a fixed number of iterations has no tolerance to meet. Its 5D solution is rebuilt as if for this one. */
const ROUGH = 1e-4;

/** The residual above which a solution is wrong, and not just short of its goal. */
function worstAllowed({ tolerance, stopAfter }: Goal, { claimedResidual = 1 }: Delivered): number {
  if (stopAfter) return 10 * Math.max(claimedResidual, ROUGH);
  return Math.min(LARGEST_MISS * Math.max(tolerance, FINEST), Math.sqrt(tolerance));
}

/** Throws a `Failure` if the delivered field does not solve the system for the source η. */
export async function completeSolution(
  device: Device,
  field: GaugeField,
  quark: Quark,
  { eta, goal }: { eta: Spinors; goal: Goal },
  delivered: Delivered,
) {
  // A residual cannot be measured against a source that vanishes, but the solution is then known.
  const q = norm(eta.values) > 0 ? delivered.values : new Float64Array(delivered.values.length);
  const heavy = pauliVillarsSystem(quark, eta, q, goal.stopAfter ? ROUGH : goal.tolerance);
  const { operator, links, solutions, iterations } = await openSystems(device, field, heavy.quark, [heavy.eta]);
  const [solution] = solutions;
  const [iteration] = iterations;
  const iterateTo = (target: Goal) => conjugateGradient(operator, solution, iteration, target);
  const rebuilding = await iterateTo({ ...heavy.goal, progress: goal.progress });

  // The same memory now holds the quark's own system, with ψ as its solution so far.
  operator.setMass(quark.mass);
  solution.setSource(rightHandSide(links, quark.action, eta));
  iteration.collect(); // This brings B y up to date, since B depends on the mass.
  const rebuilt = await iterateTo({ tolerance: Infinity, maxIterations: 0 });
  if (rebuilt.residual > worstAllowed(goal, delivered)) {
    const wanted = goal.stopAfter ? `after ${goal.stopAfter} iterations` : `for a tolerance of ${goal.tolerance}`;
    throw new Failure(`the propagator has a true residual of ${rebuilt.residual.toExponential(1)} ${wanted}`);
  }
  const fallsShort = !goal.stopAfter && rebuilt.residual > goal.tolerance;
  const final = fallsShort ? await iterateTo(goal) : rebuilt;

  const [physical, midpoint] = solution.project(storedSlices(quark.action.ls), 1 / coefficients(quark.action).a0);
  return {
    // After a fixed number of iterations, q may be more accurate than the rough ψ.
    fields: { lattice: field.lattice, quark: goal.stopAfter ? q : physical, midpoint },
    checkIterations: rebuilding.iterations,
    furtherIterations: final.iterations,
    residual: final.residual,
  };
}
