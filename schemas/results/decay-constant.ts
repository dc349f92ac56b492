import { z } from 'zod';
import { anyName } from '../spelling.js';
import { fitting } from './keys.js';

export const decayConstantSpec = z.strictObject({
  type: z.literal('decay-constant').describe('The pseudoscalar decay constant, from the axial Ward identity.'),
  of: anyName.describe('A meson measurement at rest with the channel pseudoscalar.'),
  residualMass: z
    .union([z.number(), anyName])
    .optional()
    .describe('A residual-mass result, or an exact number. Default: the plateau of this measurement on this range.'),
  ...fitting,
});
export type DecayConstantSpec = z.output<typeof decayConstantSpec>;
