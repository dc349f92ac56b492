/** Low modes that all the solves of one operator share. */
import { z } from 'zod';
import { parsedNumber } from './values.js';

/** The cost of the eigensolver's dense matrix algebra grows with the cube of the number of vectors. */
const MAX_VECTORS = 2000;

export const deflation = z
  .strictObject({
    vectors: parsedNumber(
      z
        .int()
        .min(1, 'must be at least 1; for no deflation, leave the key out')
        .max(MAX_VECTORS, `must be at most ${MAX_VECTORS}; 50 to 200 is usual, and zedtwo tune suggests a number`),
    ).describe(
      'How many low modes are in a set. Each gauge configuration, action, twist and boundary has its own sets.',
    ),
    quarks: z
      .array(z.string())
      .min(1)
      .optional()
      .describe('The quarks whose solves are deflated. By default, those with the lightest mass.'),
    share: z
      .boolean()
      .optional()
      .describe(
        'Whether quarks of [nearby masses](deflation.md#several-masses) use one set of low modes. Default: true, unless a source is `approximate`.',
      ),
  })
  .optional()
  .describe('[Deflation](deflation.md): a costly set-up, after which light quarks take far fewer iterations.');

export type DeflationSpec = NonNullable<z.output<typeof deflation>>;
