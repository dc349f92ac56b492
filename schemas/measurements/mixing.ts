import { z } from 'zod';
import { kaonPairKeys } from './kaon-pair.js';

/** VV + AA, VV − AA, SS − PP, SS + PP and TT. */
export const OPERATOR_CHANNELS = ['Q1', 'Q2', 'Q3', 'Q4', 'Q5'] as const;

export const MIXING_CHANNELS = [...OPERATOR_CHANNELS, 'axial1', 'axial2', 'pseudoscalar1', 'pseudoscalar2'] as const;

export const mixingSpec = z.strictObject({
  type: z
    .literal('mixing')
    .describe(
      'All [five operators](physics.md#the-five-operators-of-kaon-mixing) of kaon mixing, from the solves of B_K: ' +
        '`Q1` to `Q5`, `axial1`, `axial2`, `pseudoscalar1` and `pseudoscalar2`.',
    ),
  ...kaonPairKeys,
});
