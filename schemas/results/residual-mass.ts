import { z } from 'zod';
import { anyName } from '../values.js';
import { namingMesons } from './imported.js';
import { fitting } from './keys.js';

export const residualMassSpec = z.strictObject({
  type: z.literal('residual-mass').describe('The plateau of midpoint / pseudoscalar.'),
  of: anyName.describe('A meson measurement with the channels pseudoscalar and midpoint.'),
  ...namingMesons,
  ...fitting,
});
export type ResidualMassSpec = z.output<typeof residualMassSpec>;
