import { z } from 'zod';
import { anyName, parsedNumber } from '../values.js';
import { importedCorrelator } from './imported.js';
import { betweenKaonsKeys, kaonCorrelators } from './kaon-pair.js';

const correlator = (description: string) => importedCorrelator.optional().describe(description);

const correlators = z.strictObject({
  Q1: correlator('The operator VV + AA. Also needed for the `ratio`.'),
  Q2: correlator('The operator VV − AA.'),
  Q3: correlator('The operator SS − PP.'),
  Q4: correlator('The operator SS + PP.'),
  Q5: correlator('The operator TT.'),
  ...kaonCorrelators.shape,
  pseudoscalar1: correlator('The pseudoscalar density with the first kaon.'),
  pseudoscalar2: correlator('The pseudoscalar density with the second kaon, at the same t.'),
});

const OPERATORS = 'expected 1 (VV + AA), 2 (VV − AA), 3 (SS − PP), 4 (SS + PP) or 5 (TT)';

export const bagSpec = z.strictObject({
  type: z
    .literal('bag')
    .describe(
      'The plateau of a bare [bag parameter of kaon mixing](matrix-elements.md#the-other-operators-of-kaon-mixing), and of its `ratio` to the first operator.',
    ),
  of: anyName.describe('The mixing measurement, or an import.'),
  operator: parsedNumber(z.int(OPERATORS).min(1, OPERATORS).max(5, OPERATORS)).describe(
    'From 1 to 5: VV + AA, which gives B_K; VV − AA; SS − PP; SS + PP; or TT.',
  ),
  correlators: correlators
    .optional()
    .describe('For an import: where each correlator is. Default: the channel of the same name.'),
  ...betweenKaonsKeys,
});
export type BagSpec = z.output<typeof bagSpec>;
