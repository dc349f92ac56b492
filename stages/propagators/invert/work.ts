import { z } from 'zod';
import { work } from '../../support/data/work.js';
import { defineStage } from '../../support/stage.js';
import { deflatedInputs, METHOD, solving, systemInputs, systemParams } from './find.js';

/**
 * A trial solve, of which only the work is kept. The iterations of a stored solve are in its record and not in its
 * digest, and may be those of any method, so no stage can build on them.
 */
export const countWork = defineStage({
  name: 'work',
  version: METHOD.version,
  params: systemParams.extend({ stopAfter: z.int().positive().optional() }),
  limits: ['maxIterations'],
  inputs: systemInputs,
  output: work,
  ...solving(({ iterations }, { action }) => Math.max(1, iterations) * action.ls),
});

export const countDeflatedWork = defineStage({ ...countWork, inputs: deflatedInputs });
