import { z } from 'zod';
import { parsedNumber } from '../values.js';
import { momentum, sourceName } from './keys.js';

export const THREE_POINT_CHANNELS = ['GammaX', 'GammaY', 'GammaZ', 'GammaT'] as const;

export const threePointSpec = z.strictObject({
  type: z
    .literal('three-point')
    .describe(
      'The [vector current](physics.md#three-point-functions) between two pseudoscalars: `GammaX` to `GammaT`.',
    ),
  source: sourceName,
  initial: z.string().describe('The name of the quark from the source to the current.'),
  final: z.string().describe('The name of the quark from the current to the sink.'),
  spectator: z.string().describe('The name of the quark from the source to the sink.'),
  separation: parsedNumber(z.int().positive()).describe('Time slices from the source to the sink: below T.'),
  momentum: momentum.describe('The momentum of the final meson, in units of 2π / L.'),
});
