/** What fixing to Coulomb gauge and to Landau gauge share: when to stop, and what to say on failure. */
import { z } from 'zod';
import { Failure } from '../../schemas/errors.js';
import type { FixedGauge } from '../../schemas/physics.js';

export const goalParams = z.object({ tolerance: z.number().positive(), maxIterations: z.int().positive() });
export type Goal = z.output<typeof goalParams>;

/** Fixing aims a little below the tolerance, since θ rounds differently when it is computed from the transformed links. */
export const MARGIN = 0.99;

/** `when` completes "θ = 0.1 …", as in "after 20 sweeps". */
export function notConverged(gauge: FixedGauge, theta: number, when: string, tolerance: number): Failure {
  const reached = `θ = ${theta.toExponential(2)} ${when}, and the tolerance is ${tolerance}`;
  let advice = 'raise gaugeFix.maxIterations or gaugeFix.tolerance';
  if (theta < 1e-26) advice = 'rounding errors keep θ from getting smaller, so raise gaugeFix.tolerance';
  if (Number.isNaN(theta)) advice = 'the configuration has links that are not numbers';
  return new Failure(`${gauge} gauge fixing did not converge: ${reached}; ${advice}`);
}
