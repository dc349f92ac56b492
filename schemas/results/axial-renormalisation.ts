import { z } from 'zod';
import { anyName } from '../values.js';
import { fitting } from './keys.js';

export const axialRenormalisationSpec = z.strictObject({
  type: z
    .literal('axial-renormalisation')
    .describe('[Z_A](matrix-elements.md#z_a): the plateau of the conserved axial current over the local one.'),
  of: anyName.describe('A meson measurement at rest with the channels pseudoscalar, midpoint and GammaTGamma5/Gamma5.'),
  ...fitting,
});
export type AxialRenormalisationSpec = z.output<typeof axialRenormalisationSpec>;
