import { z } from 'zod';
import { work } from '../../support/data/work.js';
import { defineStage } from '../../support/stage.js';
import {
  deflatedInputs,
  METHOD,
  sharingInputs,
  solverRunFunctions,
  systemInputs,
  systemParams,
} from './solver-stage.js';
import { solverTraits } from './traits.js';

/**
 * Repeats a solve only to count its work. The iterations of a stored solve cannot serve for that: they are in its record
 * and not in its digest, and any method may have made it.
 */
export const countWork = defineStage({
  name: 'work',
  version: METHOD.version,
  params: systemParams.extend({ stopAfter: z.int().positive().optional() }),
  limits: ['maxIterations'],
  inputs: systemInputs,
  output: work,
  ...solverTraits,
  ...solverRunFunctions(({ iterations }, { action }) => Math.max(1, iterations) * action.ls),
});

export const countDeflatedWork = defineStage({ ...countWork, inputs: deflatedInputs });

export const countSharingWork = defineStage({ ...countWork, inputs: sharingInputs });
