import { z } from 'zod';
import { anyName, range } from '../values.js';
import { importedCorrelator } from './imported.js';
import { count, fitting } from './keys.js';

const contractions = z.strictObject({
  twoTrace: importedCorrelator.optional().describe('The contraction of two traces.'),
  oneTrace: importedCorrelator.optional().describe('The contraction of one trace.'),
  fourQuark: importedCorrelator.optional().describe('Instead of those two: the whole, 2 (twoTrace − oneTrace).'),
  axial1: importedCorrelator.optional().describe('The axial current with the first kaon.'),
  axial2: importedCorrelator.optional().describe('The axial current with the second kaon, at the same t.'),
});

export const bkResultSpec = z.strictObject({
  type: z.literal('bk').describe('The plateau of the bare [kaon bag parameter](matrix-elements.md#b_k).'),
  of: anyName.describe('The bk measurement, or an import.'),
  correlators: contractions.optional().describe('Of an import: which is which. Default: the channels of these names.'),
  spatialVolume: count
    .optional()
    .describe('Of an import: the sites of a time slice, or 1 if it holds means over them.'),
  walls: range.optional().describe('Of an import: the time slices of the two kaons. Default: 0 and T.'),
  ...fitting,
});
export type BkResultSpec = z.output<typeof bkResultSpec>;
