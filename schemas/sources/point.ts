import { z } from 'zod';
import { sourceSmearing } from '../smearing.js';
import { siteList } from '../values.js';
import { approximate } from './approximate.js';

export const pointSpec = z.strictObject({
  type: z.literal('Point').describe('Twelve inversions from one site.'),
  origins: siteList.prefault([[0, 0, 0, 0]]).describe('The sites, each [x, y, z, t].'),
  smearing: sourceSmearing,
  approximate,
});
