import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import { spatialVector } from '../../../schemas/lattice.js';
import { fermionAction, quarkMass } from '../../../schemas/physics.js';
import { gaugeField } from '../../support/data/gauge-field.js';
import { propagator } from '../../support/data/propagator.js';
import { sourceField, sourceSlice, type SourceField } from '../../support/data/source-field.js';
import { formatLattice, sliceVolume } from '../../support/lattice/geometry.js';
import { defineStage } from '../../support/stage.js';

/** Give it a new name whenever the solver's bits change. Raising the version would throw away every stored solve. */
const METHOD = 'cg-reliable-16';

const columnOf = (source: SourceField, column: number) => ({
  firstSite: source.origin[3] * sliceVolume(source.lattice),
  values: sourceSlice(source, column),
});

/**
 * One inversion: the domain-wall quark field from one column of a source. It is defined by its operator, its source and
 * its tolerance, and not by how it is found. Notes `method`, `backend`, `iterations`, `residual`.
 */
export const invert = defineStage({
  name: 'invert',
  version: 1,
  params: z.object({
    action: fermionAction,
    mass: quarkMass,
    twist: spatialVector,
    /** In time; antiperiodic puts −1 on the links from T − 1 to 0. */
    boundary: z.enum(['antiperiodic', 'periodic']),
    column: z.int().nonnegative(),
    tolerance: z.number().positive(),
    maxIterations: z.int().positive(),
  }),
  limits: ['maxIterations'],
  inputs: { field: gaugeField, source: sourceField },
  output: propagator,
  async run({ column, tolerance, maxIterations, ...quark }, { field, source }, context) {
    const { lattice } = field;
    if (formatLattice(source.lattice) !== formatLattice(lattice))
      throw new Failure(
        `the source is for ${formatLattice(source.lattice)}, but the field is ${formatLattice(lattice)}`,
      );
    const { solve } = await import('./solve.js');
    const { ls } = quark.action;
    const eta = columnOf(source, column);
    const goal = { tolerance, maxIterations, progress: (fraction: number) => context.progress(fraction) };
    const machine = await context.machine();
    return machine.run(async (device) => {
      const { project, ...convergence } = await solve(device, field, quark, eta, goal);
      context.note({ method: METHOD, backend: device.engine.backend, ...convergence });
      return { lattice, quark: project(ls - 1, 0), midpoint: project(ls / 2 - 1, ls / 2) };
    });
  },
  async check(stored, { column, tolerance, action, mass, twist, boundary }, { field, source }, context) {
    const { checkSolution } = await import('./check-solution.js');
    const [quark, eta] = [{ action, mass, twist, boundary }, columnOf(source, column)];
    await (await context.machine()).run((device) => checkSolution(device, field, quark, eta, stored, tolerance));
  },
});
