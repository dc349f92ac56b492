import { z } from 'zod';
import { coarseInverse } from '../../support/data/coarse-inverse.js';
import { lowModes } from '../../support/data/low-modes.js';
import { propagator, type Propagator } from '../../support/data/propagator.js';
import { columnOf } from '../../support/data/source-field.js';
import { defineStage } from '../../support/stage.js';
import { completePropagator, solverRunFunctions, systemInputs, systemParams } from './solver-stage.js';
import { solverTraits } from './traits.js';

const params = systemParams.extend({
  /** Set where rounding to 32 bits is coarser than the tolerance. It then changes the solve, and is in the recipe. */
  storage: z.literal('single').optional(),
  /** Set where that rounding is within the tolerance. The solve is then the same, so this is not in the recipe. */
  keptAs: z.literal('single').optional(),
});

const forStoring = (fields: Propagator, { storage, keptAs }: z.output<typeof params>): Propagator => ({
  ...fields,
  storage: storage ?? keptAs,
});

/**
 * One inversion: the domain-wall quark field from one column of a source. It is defined by its operator, its source and
 * its tolerance, and not by how it is found.
 */
export const invert = defineStage({
  name: 'invert',
  version: 1,
  params,
  limits: ['maxIterations', 'keptAs'],
  inputs: systemInputs,
  aids: { modes: lowModes, coarse: coarseInverse },
  output: propagator,
  ...solverTraits,
  inversion: 'exact',
  ...solverRunFunctions(({ fields }, given: z.output<typeof params>) => forStoring(fields, given)),
  complete: async (delivered, params, inputs, context) =>
    forStoring(await completePropagator(delivered, { params, inputs, context }), params),
  async check(stored, { column, tolerance, action, mass, twist, boundary }, { field, source }, context) {
    const { checkSolution } = await import('./check-solution.js');
    const quark = { action, mass, twist, boundary };
    const eta = columnOf(source, column);
    await (await context.machine()).run((device) => checkSolution(device, field, quark, eta, stored, tolerance));
  },
});
