import { z } from 'zod';
import { sink } from '../smearing.js';
import { listOf } from '../values.js';
import { sourceName } from './keys.js';

export const MAX_QUARKS = 12;

/** The keys of a type that a plug-in defines. */
export const ownSpec = (name: string) =>
  z.strictObject({
    type: z.literal(name).describe('A contraction from a plug-in.'),
    source: sourceName,
    quarks: listOf(z.string())
      .refine(({ length }) => length <= MAX_QUARKS, `a contraction takes at most ${MAX_QUARKS} quarks`)
      .describe('The names of the quarks, in the order that the contraction gets them.'),
    sink,
    params: z
      .unknown()
      .refine((given) => z.json().safeParse(given).success, 'give finite numbers, text, lists and mappings')
      .optional()
      .describe('Any JSON data, which are passed to the contraction.'),
  });
