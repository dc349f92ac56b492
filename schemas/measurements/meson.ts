import { z } from 'zod';
import { mesonChannel } from '../channels.js';
import { sink } from '../smearing.js';
import { listOf } from '../values.js';
import { momentum, quarkPair, sourceName } from './keys.js';

export const mesonSpec = z.strictObject({
  type: z.literal('meson').describe('Two-point functions of [mesons](physics.md#mesons).'),
  source: sourceName,
  quarks: quarkPair.describe('The names of the quark and the antiquark.'),
  channels: listOf(mesonChannel)
    .transform((channels) => [...new Set(channels)])
    .prefault(['pseudoscalar'])
    .describe('`pseudoscalar`, `vector`, `midpoint`, or `Sink/Source` such as `GammaTGamma5/Gamma5`.'),
  sink,
  momentum: momentum.describe('The momentum at the sink, in units of 2π / L. Only for `Point`: give walls a twist.'),
});
export type MesonSpec = z.output<typeof mesonSpec>;
