import { z } from 'zod';
import { anyName, anyNumber, listOf, parsedNumber } from '../values.js';
import { binning } from './keys.js';

const typedValue = z.strictObject({
  value: anyNumber.describe('The value.'),
  error: parsedNumber(z.number().positive('an error must be above zero')).describe('Its error.'),
});

const resultsOrValues = listOf(z.union([anyName, typedValue]));

export const pdgSpec = z.strictObject({
  type: z
    .literal('pdg')
    .describe("A [weighted mean](scans.md#pdg) whose error is scaled by the Particle Data Group's factor S."),
  of: resultsOrValues
    .refine((values) => values.length > 1, 'a PDG average needs at least two values')
    .describe('Two or more results, or values such as { value: 0.659, error: 0.003 }.'),
  applyTo: resultsOrValues.optional().describe('Other results or values whose errors are multiplied by S.'),
  ...binning,
});
export type PdgSpec = z.output<typeof pdgSpec>;
