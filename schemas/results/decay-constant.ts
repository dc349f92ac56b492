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
      'A meson measurement or an import, at rest. A smeared or `GF` source needs a second one, whose sink matches the source: it is found in the study, or list both. Of two imports, the point sink comes first.',
    ),
  current: anyCase(['pseudoscalar', 'axial'])
    .optional()
    .describe(
      'What the sink measures: the density of the Ward identity, or the axial current. Default: pseudoscalar, unless axialRenormalisation is given.',
    ),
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
  spatialVolume: count
    .optional()
    .describe('Of two imports from a gauge-fixed wall, with a point sink and a wall sink: the sites of a time slice.'),
  ...fitting,
});
export type DecayConstantSpec = z.output<typeof decayConstantSpec>;
