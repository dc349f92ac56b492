import { z } from 'zod';
import { gaugeField } from '../support/data/gauge-field.js';
import { coulombTheta } from './gauge-fix/theta.js';
import { defineStage } from '../support/stage.js';

/** Above what single precision and other programs' usual stopping rules leave, and far below a field never fixed. */
const FIXED_THETA = 1e-7;

/** Passes on a field that is said to be in Coulomb gauge, with a warning if it is not. Notes `theta`. */
export const checkGauge = defineStage({
  name: 'checkGauge',
  version: 1,
  params: z.object({}),
  inputs: { field: gaugeField },
  output: gaugeField,
  run(_, { field }, context) {
    const theta = Math.max(...coulombTheta(field));
    context.note({ theta });
    if (theta > FIXED_THETA)
      context.warn(
        `gaugeFix is false, but this field is not in Coulomb gauge (θ = ${theta.toExponential(2)} on its worst ` +
          'time slice), so GF sources on it are mostly noise; remove "gaugeFix: false"',
      );
    return field;
  },
});
