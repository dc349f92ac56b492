import { z } from 'zod';
import { storage } from '../../../schemas/physics.js';
import { propagator } from '../../support/data/propagator.js';
import { defineStage } from '../../support/stage.js';
import { findPropagator, METHOD, systemInputs, systemParams } from './find.js';

/**
 * The cheap solve of all-mode averaging. Its method is its meaning: a correction cancels its bias only if the very
 * same solver made both terms. So a new method is a new version, and it is held to its bits.
 */
export const approximateInvert = defineStage({
  name: 'invert.approximate',
  version: METHOD.version,
  params: systemParams.extend({ stopAfter: z.int().positive().optional(), storage }),
  limits: ['maxIterations'],
  inputs: systemInputs,
  output: propagator,
  run: async (params, inputs, context) => ({
    ...(await findPropagator(params, inputs, context)).fields,
    storage: params.storage,
  }),
});
