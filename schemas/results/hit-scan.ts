import { z } from 'zod';
import { anyName, selection } from '../values.js';
import { binning } from './keys.js';

export const hitScanSpec = z.strictObject({
  type: z
    .literal('hit-scan')
    .describe('A result against the [number of hits](scans.md#hit-scan), and the sources of its variance.'),
  of: anyName.describe('The result to refit, from a stochastic source.'),
  counts: selection.optional().describe('The numbers of hits. Default: 1, 2, 3, 4, 6, 8, 12 and so on, and all.'),
  exact: anyName.optional().describe('A result that the scan should converge to.'),
  ...binning,
});
export type HitScanSpec = z.output<typeof hitScanSpec>;
