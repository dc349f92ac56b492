/** What exact and approximate inversions share. */
import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import { spatialVector } from '../../../schemas/lattice.js';
import { fermionAction, quarkMass } from '../../../schemas/physics.js';
import { gaugeField, type GaugeField } from '../../support/data/gauge-field.js';
import { sourceField, sourceSlice, type SourceField } from '../../support/data/source-field.js';
import { formatLattice, sliceVolume } from '../../support/lattice/geometry.js';
import type { StageContext } from '../../support/stage.js';

/**
 * Give it a new name and a higher version whenever the solver's bits change. The version is that of approximate solves
 * only: raising the exact solve's would throw away every stored one.
 */
export const METHOD = { name: 'cg-reliable-16-lanes', version: 2 };

export const systemParams = z.object({
  action: fermionAction,
  mass: quarkMass,
  twist: spatialVector,
  /** In time; antiperiodic puts −1 on the links from T − 1 to 0. */
  boundary: z.enum(['antiperiodic', 'periodic']),
  column: z.int().nonnegative(),
  tolerance: z.number().positive(),
  maxIterations: z.int().positive(),
});

export const systemInputs = { field: gaugeField, source: sourceField };

export const columnOf = (source: SourceField, column: number) => ({
  firstSite: source.origin[3] * sliceVolume(source.lattice),
  values: sourceSlice(source, column),
});

/** Notes `method`, `backend`, `iterations`, `residual`. */
export async function findPropagator(
  params: z.output<typeof systemParams> & { stopAfter?: number },
  { field, source }: { field: GaugeField; source: SourceField },
  context: StageContext,
) {
  const { action, mass, twist, boundary, column, tolerance, maxIterations, stopAfter } = params;
  const { lattice } = field;
  if (formatLattice(source.lattice) !== formatLattice(lattice))
    throw new Failure(`the source is for ${formatLattice(source.lattice)}, but the field is ${formatLattice(lattice)}`);
  const { solve, storedSlices } = await import('./solve.js');
  const { ls } = action;
  const eta = columnOf(source, column);
  const goal = { tolerance, maxIterations, stopAfter, progress: (fraction: number) => context.progress(fraction) };
  const machine = await context.machine();
  return machine.run(async (device) => {
    const { project, ...convergence } = await solve(device, field, { action, mass, twist, boundary }, eta, goal);
    context.note({ method: METHOD.name, backend: device.engine.backend, ...convergence });
    const [quark, midpoint] = project(...storedSlices(ls));
    return { fields: { lattice, quark, midpoint }, iterations: convergence.iterations };
  });
}
