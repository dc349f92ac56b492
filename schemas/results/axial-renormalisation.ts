import { z } from 'zod';
import { anyName } from '../values.js';
import { namingMesons } from './imported.js';
import { fitting } from './keys.js';

export const axialRenormalisationSpec = z.strictObject({
  type: z
    .literal('axial-renormalisation')
    .describe('[Z_A](matrix-elements.md#z_a): the plateau of the conserved axial current over the local one.'),
  of: anyName.describe(
    'A meson measurement or an import, at rest, with the channels pseudoscalar, midpoint and GammaTGamma5/Gamma5.',
  ),
  ...namingMesons,
  ...fitting,
});
export type AxialRenormalisationSpec = z.output<typeof axialRenormalisationSpec>;
