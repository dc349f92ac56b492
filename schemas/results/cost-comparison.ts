import { z } from 'zod';
import { anyName, listOf, refuseRepeats } from '../values.js';
import { binning } from './keys.js';

export const costComparisonSpec = z.strictObject({
  type: z
    .literal('cost-comparison')
    .describe('Results side by side, with their inversions and the [gain](scans.md#cost-comparison) at equal cost.'),
  of: listOf(anyName)
    .superRefine(refuseRepeats)
    .refine((names) => names.length > 1, 'a comparison needs at least two results')
    .describe('Two or more results. The others are compared with the first.'),
  ...binning,
});
export type CostComparisonSpec = z.output<typeof costComparisonSpec>;
