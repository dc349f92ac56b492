/** How a result that needs several correlators names imported ones. */
import { z } from 'zod';
import { anyCase, anyName, anyNumber, isMapping } from '../values.js';

const spelledOut = z.strictObject({
  of: anyName.optional().describe("The measurement. Default: the result's own `of`."),
  channel: anyName.optional().describe('The channel. Default: the only one.'),
  part: anyCase(['real', 'imaginary']).optional().describe('The part that holds the signal. Default: the larger.'),
  factor: anyNumber.default(1).describe('Multiplies the correlator, to convert its sign or normalisation.'),
});

/** A bare name is a channel of the result's `of`, or else a measurement with one channel. */
export const importedCorrelator = z
  .preprocess((value) => (value === undefined || isMapping(value) ? value : { channel: value }), spelledOut)
  .meta({ alsoSpelled: 'text' });
export type ImportedCorrelator = z.output<typeof importedCorrelator>;

const mesonCorrelators = z.strictObject({
  pseudoscalar: importedCorrelator.optional().describe('The pseudoscalar density.'),
  midpoint: importedCorrelator.optional().describe('The mid-point density J₅q.'),
  axial: importedCorrelator
    .optional()
    .describe('The time component of the local axial current, with the sign of GammaTGamma5/Gamma5.'),
});
export type MesonCorrelators = z.output<typeof mesonCorrelators>;

/** The key of the results that rest on the axial Ward identity. */
export const namingMesons = {
  correlators: mesonCorrelators
    .optional()
    .describe(
      'For an import: where each correlator is. Default: the channels pseudoscalar, midpoint and GammaTGamma5/Gamma5.',
    ),
};
