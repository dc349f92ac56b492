/** Gaussian smearing, which sources and sinks share. */
import { z } from 'zod';
import { canonicalWord, parsedNumber } from './values.js';

const MAX_ITERATIONS = 100_000;

/** A step multiplies the roughest mode by 1 − 3 w² / N, which must not be below −1. */
const fewestIterations = (width: number) => Math.ceil(1.5 * width * width - 1e-9);

export const smearing = z
  .strictObject({
    width: parsedNumber(z.number().positive()).describe('The width w, in lattice units.'),
    iterations: parsedNumber(z.int().positive().max(MAX_ITERATIONS)).describe(
      'The number of steps N: at least 1.5 w², and best 3 w² or more.',
    ),
  })
  .superRefine(({ width, iterations }, context) => {
    const fewest = fewestIterations(width);
    if (iterations >= fewest || !(iterations > 0 && width > 0)) return;
    const widest = Math.floor(100 * Math.sqrt(iterations / 1.5)) / 100;
    const advice = `give at least ${fewest} (best ${2 * fewest} or more), or a width of at most ${widest}`;
    context.addIssue({
      code: 'custom',
      path: ['iterations'],
      message: `with ${iterations} for a width of ${width} the smearing is unstable, and roughens the quark; ${advice}`,
    });
  });
export type Smearing = z.output<typeof smearing>;

export const sourceSmearing = smearing
  .optional()
  .describe('[Gaussian smearing](physics.md#smearing) of the source. The `GF` types refuse it.');

export const sink = z
  .preprocess(
    (value) => canonicalWord(['point', 'wall'], value),
    z.union([z.enum(['point', 'wall']), smearing], 'expected point, wall, or { width, iterations } for a smeared sink'),
  )
  .default('point')
  .describe('`point`, `wall` (for the `GF` sources), or the keys of a [smeared sink](physics.md#smearing).');
export type Sink = z.output<typeof sink>;
