import { z } from 'zod';
import { anyName, selection } from '../values.js';
import { selecting } from './keys.js';

export const binScanSpec = z.strictObject({
  type: z
    .literal('bin-scan')
    .describe('The error of a result against the [bin size](scans.md#bin-scan), with the autocorrelation time.'),
  of: anyName.describe('The result to refit.'),
  sizes: selection.optional().describe('The bin sizes. Default: 1, 2, 3, 4, 6 and so on, while four bins remain.'),
  ...selecting,
});
export type BinScanSpec = z.output<typeof binScanSpec>;
