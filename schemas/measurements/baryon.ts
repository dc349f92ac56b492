import { z } from 'zod';
import { sink } from '../smearing.js';
import { anyCase, listOf } from '../values.js';
import { momentum, sourceName } from './keys.js';

export const BARYON_CHANNELS = ['octet', 'decuplet'] as const;
export type BaryonChannel = (typeof BARYON_CHANNELS)[number];

const TWO_QUARKS =
  'expected the names of two quarks, of which the first comes twice: [l, l] is N or Δ, [l, s] Σ, [s, l] Ξ and [s, s] Ω';

export const baryonSpec = z.strictObject({
  type: z.literal('baryon').describe('Two-point functions of [baryons](physics.md#baryons) of positive parity.'),
  source: sourceName.describe('The name of a source with no noise: a `Point` or a `GFWall`.'),
  quarks: z
    .tuple([z.string(), z.string()], TWO_QUARKS)
    .describe('Two quarks. The baryon contains the first twice, so [s, l] is the Ξ.'),
  channels: listOf(anyCase(BARYON_CHANNELS))
    .transform((channels) => [...new Set(channels)])
    .prefault(['octet'])
    .describe('`octet` has spin ½. `decuplet` has spin 3/2, and needs the same quark twice.'),
  sink,
  momentum: momentum.describe('The momentum at the sink, in units of 2π / L. Only for `Point`: give walls a twist.'),
});
export type BaryonSpec = z.output<typeof baryonSpec>;
