import { z } from 'zod';
import { anyCase } from '../values.js';
import { quarkPair, sourceName } from './keys.js';

export const BK_CHANNELS = ['twoTrace', 'oneTrace', 'axial1', 'axial2'] as const;

export const bkSpec = z.strictObject({
  type: z
    .literal('bk')
    .describe('The contractions of [B_K](physics.md#b_k): `twoTrace`, `oneTrace`, `axial1` and `axial2`.'),
  source: sourceName.describe('The name of a wall source.'),
  quarks: quarkPair.describe('The names of the strange and the down quark.'),
  method: anyCase(['single-wall', 'two-wall'])
    .default('single-wall')
    .describe('Both kaons from each wall, or one from each of exactly two walls.'),
  hitPairs: anyCase(['same', 'distinct'])
    .optional()
    .describe('Whether the two kaons share a hit. `distinct` is unbiased, and the default from two hits on.'),
});
export type BkSpec = z.output<typeof bkSpec>;
