import { z } from 'zod';
import { propagator } from '../../support/data/propagator.js';
import { defineStage } from '../../support/stage.js';
import { columnOf, findPropagator, systemInputs, systemParams } from './find.js';

/**
 * One inversion: the domain-wall quark field from one column of a source. It is defined by its operator, its source and
 * its tolerance, and not by how it is found.
 */
export const invert = defineStage({
  name: 'invert',
  version: 1,
  params: systemParams.extend({
    /** Where 32 bits are coarser than the tolerance, they define the output. */
    storage: z.literal('single').optional(),
    /** Where they are finer, they do not. */
    keptAs: z.literal('single').optional(),
  }),
  limits: ['maxIterations', 'keptAs'],
  inputs: systemInputs,
  output: propagator,
  run: async (params, inputs, context) => ({
    ...(await findPropagator(params, inputs, context)).fields,
    storage: params.storage ?? params.keptAs,
  }),
  async check(stored, { column, tolerance, action, mass, twist, boundary }, { field, source }, context) {
    const { checkSolution } = await import('./check-solution.js');
    const [quark, eta] = [{ action, mass, twist, boundary }, columnOf(source, column)];
    await (await context.machine()).run((device) => checkSolution(device, field, quark, eta, stored, tolerance));
  },
});
