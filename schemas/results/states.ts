/** The keys of fits with several states. */
import { z } from 'zod';
import { prior } from '../uncertain.js';
import { anyCase, parsedNumber } from '../values.js';

export const MOST_STATES = 10;

export const stateCount = parsedNumber(z.int().min(1).max(MOST_STATES));

export const oscillating = parsedNumber(z.int().min(0).max(MOST_STATES))
  .default(0)
  .describe('The number of further states that alternate in sign with t, as those of staggered quarks do.');

export const constraining = {
  fold: anyCase(['mean', 'weighted'])
    .optional()
    .describe(
      'How C(t) and C(T − t) are combined. Default: weighted in a correlated fit of several states on a fixed range, otherwise mean.',
    ),
  svdCut: parsedNumber(z.number().min(0).lt(1))
    .optional()
    .describe(
      'In a correlated fit, raise small eigenvalues of the correlation matrix to this fraction of the largest.',
    ),
  priors: z
    .record(z.string(), prior)
    .optional()
    .describe('Priors such as 0.5(3), by the names that the fit prints. Default: weak ones, from the data.'),
};
export type Constraints = z.output<z.ZodObject<typeof constraining>>;
