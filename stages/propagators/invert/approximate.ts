import { z } from 'zod';
import { storage } from '../../../schemas/physics.js';
import { propagator, type Propagator } from '../../support/data/propagator.js';
import { defineStage } from '../../support/stage.js';
import { deflatedInputs, METHOD, solving, systemInputs, systemParams } from './find.js';

const params = systemParams.extend({ stopAfter: z.int().positive().optional(), storage });

/**
 * The cheap solve of all-mode averaging. Its method is its meaning: a correction cancels its bias only if the very
 * same solver made both terms. So a new method is a new version, and it is held to its bits.
 */
export const approximateInvert = defineStage({
  name: 'invert.approximate',
  version: METHOD.version,
  params,
  limits: ['maxIterations'],
  inputs: systemInputs,
  output: propagator,
  ...solving(({ fields }, { storage }: z.output<typeof params>): Propagator => ({ ...fields, storage })),
});

/** Low modes change where an approximate solve ends, so they are in its recipe. */
export const deflatedInvert = defineStage({ ...approximateInvert, inputs: deflatedInputs });
