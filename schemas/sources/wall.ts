import { z } from 'zod';
import { sourceSmearing } from '../smearing.js';
import { anyInteger, parsedNumber } from '../values.js';
import { approximate } from './approximate.js';
import { wallTimes } from './keys.js';

export const wallSpec = z.strictObject({
  type: z.literal('GFWall').describe('Twelve inversions from a uniform wall in Coulomb gauge.'),
  times: wallTimes,
  hits: parsedNumber(z.literal(1, 'a GFWall has no noise, so it has one hit; Z2SEMGFWall has several'))
    .default(1)
    .describe('There is no noise, so there is one hit.'),
  seed: anyInteger.optional().describe('Has no effect: there is no noise.'),
  smearing: sourceSmearing,
  approximate,
});
