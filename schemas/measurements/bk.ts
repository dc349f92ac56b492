import { z } from 'zod';
import { kaonPairKeys } from './kaon-pair.js';

export const BK_CHANNELS = ['twoTrace', 'oneTrace', 'axial1', 'axial2'] as const;

export const bkSpec = z.strictObject({
  type: z
    .literal('bk')
    .describe('The contractions of [B_K](physics.md#b_k): `twoTrace`, `oneTrace`, `axial1` and `axial2`.'),
  ...kaonPairKeys,
});
