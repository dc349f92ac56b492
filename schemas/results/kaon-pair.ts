/** The keys of the results that fit a four-quark operator between two kaons. */
import { z } from 'zod';
import { range } from '../values.js';
import { importedCorrelator, type ImportedCorrelator } from './imported.js';
import { count, fitting } from './keys.js';

export const kaonCorrelators = z.strictObject({
  twoTrace: importedCorrelator.optional().describe('The contraction of two traces.'),
  oneTrace: importedCorrelator.optional().describe('The contraction of one trace.'),
  fourQuark: importedCorrelator.optional().describe('Instead of those two: the whole, 2 (twoTrace − oneTrace).'),
  axial1: importedCorrelator.optional().describe('The axial current with the first kaon.'),
  axial2: importedCorrelator.optional().describe('The axial current with the second kaon, at the same t.'),
});

export const betweenKaonsKeys = {
  spatialVolume: count
    .optional()
    .describe('Of an import: the sites of a time slice, or 1 if it holds means over them.'),
  walls: range.optional().describe('Of an import: the time slices of the two kaons. Default: 0 and T.'),
  ...fitting,
};

export interface BetweenKaonsSpec extends z.output<z.ZodObject<typeof betweenKaonsKeys>> {
  type: string;
  of: string;
  correlators?: Partial<Record<string, ImportedCorrelator>>;
}
