import { z } from 'zod';
import { wholeNumber } from '../values.js';
import { oneChannel, resampling } from './keys.js';

export const correlatorSpec = z.strictObject({
  type: z
    .literal('correlator')
    .describe('A correlator on one time slice; Z2PSWall and Z2SEMWall are divided by the spatial volume.'),
  ...oneChannel,
  t: wholeNumber.describe('The time slice, counted from the source.'),
  ...resampling,
});
export type CorrelatorSpec = z.output<typeof correlatorSpec>;
