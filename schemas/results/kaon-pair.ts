/** The keys of the results that fit a four-quark operator between two kaons. */
import { z } from 'zod';
import { range } from '../values.js';
import { importedCorrelator, type ImportedCorrelator } from './imported.js';
import { count, fitting } from './keys.js';

export const kaonCorrelators = z.strictObject({
  twoTrace: importedCorrelator.optional().describe('The contraction with two traces.'),
  oneTrace: importedCorrelator.optional().describe('The contraction with one trace.'),
  fourQuark: importedCorrelator.optional().describe('Instead of those two: 2 (twoTrace − oneTrace).'),
  axial1: importedCorrelator.optional().describe('The axial current with the first kaon.'),
  axial2: importedCorrelator.optional().describe('The axial current with the second kaon, at the same t.'),
});

export const betweenKaonsKeys = {
  spatialVolume: count
    .optional()
    .describe('For an import: the number of sites in a time slice, or 1 if the data are spatial means.'),
  walls: range.optional().describe('For an import: the time slices of the two kaons. Default: 0 and T.'),
  ...fitting,
};

export interface BetweenKaonsSpec extends z.output<z.ZodObject<typeof betweenKaonsKeys>> {
  type: string;
  of: string;
  correlators?: Partial<Record<string, ImportedCorrelator>>;
}
