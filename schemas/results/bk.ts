import { z } from 'zod';
import { anyName } from '../values.js';
import { betweenKaonsKeys, kaonCorrelators } from './kaon-pair.js';

export const bkResultSpec = z.strictObject({
  type: z.literal('bk').describe('The plateau of the bare [kaon bag parameter](matrix-elements.md#b_k).'),
  of: anyName.describe('The bk or mixing measurement, or an import.'),
  correlators: kaonCorrelators
    .optional()
    .describe('For an import: where each correlator is. Default: the channel of the same name.'),
  ...betweenKaonsKeys,
});
