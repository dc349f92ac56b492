import { z } from 'zod';
import { gaugeField } from '../../support/data/gauge-field.js';
import { lowModes } from '../../support/data/low-modes.js';
import { defineStage } from '../../support/stage.js';
import { METHOD, systemParams } from '../invert/find.js';

/** The search may take as many iterations as one solve for each so many vectors. */
const VECTORS_PER_SOLVE = 10;

/**
 * The low modes of the operator that a solve iterates on, weights and all, so its version follows the solver's. Notes
 * `applications` of that operator, the filter's `degree`, how many `converged`, and the `lowest` and `highest` of those.
 */
export const deflate = defineStage({
  name: 'deflate',
  version: METHOD.version,
  params: systemParams.omit({ column: true, tolerance: true }).extend({ vectors: z.int().positive() }),
  limits: ['maxIterations'],
  inputs: { field: gaugeField },
  output: lowModes,
  async run({ vectors, maxIterations, ...quark }, { field }, context) {
    const { eigensolve } = await import('./eigensolve.js');
    const mostApplications = maxIterations * Math.ceil(vectors / VECTORS_PER_SOLVE);
    const search = { vectors, mostApplications, progress: (fraction: number) => context.progress(fraction) };
    const machine = await context.machine();
    const { modes, notes } = await machine.run((device) => eigensolve(device, field, quark, search));
    context.note(notes);
    return modes;
  },
});
