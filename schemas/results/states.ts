/** The keys of fits with several states. */
import { z } from 'zod';
import { anyCase, anyNumber, parsedNumber } from '../values.js';

export const MOST_STATES = 10;

/** Reads 1.20(16), 0.5(1.2), 3.1(4)e-5, 1.2 ± 0.2 and [1.2, 0.2]. */
function readPrior(given: unknown): unknown {
  if (Array.isArray(given) && given.length === 2) return { value: given[0], error: given[1] };
  if (typeof given !== 'string') return given;
  const [value, error] = given.split(/±|\+\/?-/);
  if (error !== undefined) return { value, error };
  const short = /^\s*([-+−]?\d*(?:\.(\d*))?)\s*\((\d*\.?\d+)\)(?:e([-+]?\d+))?\s*$/i.exec(given);
  if (!short) return given;
  const [, digits, decimals = '', width, exponent = '0'] = short;
  const places = width.includes('.') ? 0 : decimals.length;
  return { value: `${digits}e${exponent}`, error: `${width}e${Number(exponent) - places}` };
}

const prior = z
  .preprocess(
    readPrior,
    z.strictObject(
      {
        value: anyNumber.describe('The centre of the prior.'),
        error: parsedNumber(z.number().positive()).describe('Its width.'),
      },
      {
        error: ({ code }) => (code === 'invalid_type' ? 'expected a prior with its width, such as 0.5(3)' : undefined),
      },
    ),
  )
  .meta({ alsoSpelled: 'text' });

export const stateCount = parsedNumber(z.int().min(1).max(MOST_STATES));

export const oscillating = parsedNumber(z.int().min(0).max(MOST_STATES))
  .default(0)
  .describe('The number of further states that alternate in sign with t, as those of staggered quarks do.');

export const constraining = {
  fold: anyCase(['mean', 'weighted'])
    .optional()
    .describe(
      'How C(t) and C(T − t) are combined. Default: weighted for several states, correlated, on a given range.',
    ),
  svdCut: parsedNumber(z.number().min(0).lt(1))
    .optional()
    .describe('In a correlated fit, raise the eigenvalues of the correlation matrix to this share of the largest.'),
  priors: z
    .record(z.string(), prior)
    .optional()
    .describe('Priors such as 0.5(3), by the names that the fit prints. Default: weak ones, from the data.'),
};
export type Constraints = z.output<z.ZodObject<typeof constraining>>;
