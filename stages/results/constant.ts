import { z } from 'zod';
import { result } from '../support/data/result.js';
import { storeObservables } from '../support/observable/artifact.js';
import { independent } from '../support/observable/observable.js';
import { defineStage } from '../support/stage.js';

/** A number from outside, such as a measured mass. Its error is independent of all else. */
export const constant = defineStage({
  name: 'constant',
  version: 2,
  params: z.object({ value: z.number(), error: z.number().nonnegative() }),
  inputs: {},
  output: result,
  run: ({ value, error }) => ({
    type: 'constant',
    summary: { value, error, budget: [{ result: 0, share: error > 0 ? 1 : 0 }], warnings: [] },
    samples: new Float64Array(),
    details: {},
    observables: storeObservables({ value: independent(value, error) }),
  }),
});
