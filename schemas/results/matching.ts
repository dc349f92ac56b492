import { z } from 'zod';
import { parsedNumber } from '../values.js';
import { formulaText } from './derived.js';
import { scheme } from './scheme.js';

const quantity = formulaText.meta({ alsoSpelled: 'number' });

export const matchingSpec = z.strictObject({
  type: z
    .literal('matching')
    .describe('The perturbative [factors from RI/SMOM to MS-bar](renormalisation.md#matching-to-ms-bar).'),
  scheme: scheme.describe('The RI/SMOM scheme of the renormalisation factors that it will multiply.'),
  from: quantity.describe(
    'The scale of that scheme, in GeV: a number, a result, or a formula such as Z.aMu * aInverse.',
  ),
  to: quantity.describe('The scale in MS-bar, in GeV.'),
  flavours: parsedNumber(z.int().min(0).max(6)).describe('The number of sea quarks, at every scale: 0 if quenched.'),
  alphaS: z
    .strictObject(
      {
        value: quantity.describe('α_s: a number, a result or a formula.'),
        at: quantity.describe('The scale at which it has that value, in GeV.'),
      },
      {
        error: ({ code, input }) =>
          code === 'invalid_type' && input !== undefined
            ? 'expected the coupling and its scale in GeV, such as { value: 0.2, at: 2 }'
            : undefined,
      },
    )
    .describe('The strong coupling in MS-bar, for that number of flavours.'),
});
export type MatchingSpec = z.output<typeof matchingSpec>;
