/** All-mode averaging, which every kind of source offers. */
import { z } from 'zod';
import { fermionAction } from '../physics.js';
import { parsedNumber } from '../values.js';

const { ls, m5, b, c } = fermionAction.shape;

export const approximate = z
  .strictObject({
    tolerance: parsedNumber(z.number().positive().lt(1))
      .optional()
      .describe('The residual at which an approximate solve stops; 1e-4 unless `iterations` is given.'),
    iterations: parsedNumber(z.int().positive().max(1_000_000))
      .optional()
      .describe('Instead of a tolerance: a fixed number of iterations.'),
    action: z
      .strictObject({
        ls: parsedNumber(ls).optional().describe('A smaller fifth dimension; even.'),
        m5: parsedNumber(m5).optional().describe('The domain-wall height M₅.'),
        b: parsedNumber(b).optional().describe('The Möbius coefficient b. Keep b − c and Ls (b + c) unchanged.'),
        c: parsedNumber(c).optional().describe('The Möbius coefficient c, at most b.'),
      })
      .optional()
      .describe("The keys that differ from the study's `action`."),
    exact: parsedNumber(z.int().min(1, 'must be at least 1: with no exact solve the result would be biased'))
      .default(1)
      .describe('How many sources (positions × hits) on each configuration are also solved exactly.'),
  })
  .refine(({ tolerance, iterations }) => tolerance === undefined || iterations === undefined, {
    path: ['iterations'],
    error: 'give tolerance or iterations, not both',
  })
  .optional()
  .describe('[All-mode averaging](averaging.md): cheap solves everywhere, corrected by a few exact ones.');

export type Approximate = NonNullable<z.output<typeof approximate>>;

/** How the approximate solves are made, whichever of them are corrected. */
export type Approximation = Omit<Approximate, 'exact'>;
