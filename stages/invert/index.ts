import { z } from 'zod';
import { Failure } from '../../schemas/errors.js';
import { spatialVector } from '../../schemas/lattice.js';
import { fermionAction, quarkMass } from '../../schemas/physics.js';
import { gaugeField } from '../data/gauge-field.js';
import { propagator } from '../data/propagator.js';
import { sourceField } from '../data/source-field.js';
import { defineStage } from '../stage.js';

/** One inversion: the domain-wall quark field from one column of a source. Notes `backend`, `iterations`, `residual`. */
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
  run: () => {
    throw new Failure('this build has no solver');
  },
});
