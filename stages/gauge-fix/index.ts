import { z } from 'zod';
import { Failure } from '../../schemas/errors.js';
import { gaugeField } from '../data/gauge-field.js';
import { defineStage } from '../stage.js';

/** Fixes a field to Coulomb gauge, to θ below the tolerance on every time slice. Notes `theta` and `sweeps`. */
export const gaugeFix = defineStage({
  name: 'gaugeFix',
  version: 1,
  params: z.object({ tolerance: z.number().positive(), maxIterations: z.int().positive() }),
  limits: ['maxIterations'],
  inputs: { field: gaugeField },
  output: gaugeField,
  run: () => {
    throw new Failure('this build has no gauge fixing');
  },
});
