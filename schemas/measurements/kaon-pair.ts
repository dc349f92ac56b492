/** The keys of the measurements that put a four-quark operator between two kaons. */
import type { z } from 'zod';
import { anyCase } from '../values.js';
import { quarkPair, sourceName } from './keys.js';

export const kaonPairKeys = {
  source: sourceName.describe('The name of a wall source.'),
  quarks: quarkPair.describe('The names of the strange and the down quark.'),
  method: anyCase(['single-wall', 'two-wall'])
    .default('single-wall')
    .describe('Whether both kaons come from one wall, or from two different walls.'),
  hitPairs: anyCase(['same', 'distinct'])
    .optional()
    .describe(
      'Whether the two kaons [use the same hit](physics.md#pairs-of-hits). Default: `distinct`, which is unbiased, if there are several hits.',
    ),
};
export type KaonPairSpec = { type: string } & z.output<z.ZodObject<typeof kaonPairKeys>>;
