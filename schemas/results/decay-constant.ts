import { z } from 'zod';
import { anyCase, anyName } from '../values.js';
import { namingMesons } from './imported.js';
import { count, fitting } from './keys.js';

export const decayConstantSpec = z.strictObject({
  type: z.literal('decay-constant').describe('The pseudoscalar [decay constant](matrix-elements.md#decay-constants).'),
  of: z
    .union(
      [anyName, z.tuple([anyName, anyName])],
      'expected a measurement, or two: with a point sink and a matching one',
    )
    .describe(
      'A meson measurement or an import, at rest. For a smeared or `GF` source, you may list two: first the point sink, then the sink that matches the source.',
    ),
  current: anyCase(['pseudoscalar', 'axial'])
    .optional()
    .describe('The operator at the sink. Default: pseudoscalar, unless axialRenormalisation is given.'),
  residualMass: z
    .union([z.number(), anyName])
    .optional()
    .describe('A residual-mass result, or an exact number. Default: the plateau of this measurement on this range.'),
  axialRenormalisation: z
    .union([z.number().positive(), anyName])
    .optional()
    .describe(
      'Z_A, for the axial current: an axial-renormalisation result, or an exact number. Default: the plateau of this measurement on this range.',
    ),
  ...namingMesons,
  spatialVolume: count.optional().describe('For imports from a gauge-fixed wall: the number of sites in a time slice.'),
  ...fitting,
});
export type DecayConstantSpec = z.output<typeof decayConstantSpec>;
