/** How a result that needs several correlators names imported ones. */
import { z } from 'zod';
import { anyCase, anyName, anyNumber, isMapping } from '../values.js';

const spelledOut = z.strictObject({
  of: anyName.optional().describe("The measurement. Default: the result's own `of`."),
  channel: anyName.optional().describe('The channel. Default: the only one.'),
  part: anyCase(['real', 'imaginary']).optional().describe('The part that holds the signal. Default: the larger.'),
  factor: anyNumber.default(1).describe('Multiplies it, for another convention of sign or normalisation.'),
});

/** A bare name is a channel of the result's `of`, or else a measurement with one channel. */
export const importedCorrelator = z
  .preprocess((value) => (value === undefined || isMapping(value) ? value : { channel: value }), spelledOut)
  .meta({ alsoSpelled: 'text' });
export type ImportedCorrelator = z.output<typeof importedCorrelator>;
