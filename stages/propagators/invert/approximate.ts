import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import { storage } from '../../../schemas/physics.js';
import { propagator, type Propagator } from '../../support/data/propagator.js';
import { defineStage } from '../../support/stage.js';
import {
  completePropagator,
  deflatedInputs,
  HADRONS_METHOD,
  METHOD,
  sharingInputs,
  solverRunFunctions,
  systemInputs,
  systemParams,
} from './solver-stage.js';
import { solverTraits } from './traits.js';

const params = systemParams.extend({ stopAfter: z.int().positive().optional(), storage });

/**
 * The cheap solve of all-mode averaging. The correction cancels its bias only if the very same solver made both terms.
 * So a new method raises the version, and `verify` requires identical bits.
 */
export const approximateInvert = defineStage({
  name: 'invert.approximate',
  version: METHOD.version,
  params,
  limits: ['maxIterations'],
  inputs: systemInputs,
  output: propagator,
  ...solverTraits,
  inversion: 'approximate',
  ...solverRunFunctions(({ fields }, { storage }: z.output<typeof params>): Propagator => ({ ...fields, storage })),
});

/** Low modes change where an approximate solve ends, so they are in its recipe. */
export const deflatedInvert = defineStage({ ...approximateInvert, inputs: deflatedInputs });

export const sharingInvert = defineStage({ ...approximateInvert, inputs: sharingInputs });

/**
 * The same by Hadrons, which ends elsewhere than zedtwo's solver does. So it has a recipe of its own, and no measurement
 * mixes the two. zedtwo's solver completes it, so a new version of either method makes a new version of this stage.
 */
export const approximateByHadrons = defineStage({
  ...approximateInvert,
  name: 'invert.approximate.hadrons',
  version: METHOD.version + HADRONS_METHOD.version,
  run() {
    throw new Failure('only Hadrons can make this solve; give --hadrons');
  },
  runTogether: undefined,
  async complete(delivered, params, inputs, context) {
    return { ...(await completePropagator(delivered, { params, inputs, context })), storage: params.storage };
  },
});
