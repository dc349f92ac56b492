import { z } from 'zod';
import { anyName, anyNumber } from '../values.js';

const fourMomentum = z.tuple([anyNumber, anyNumber, anyNumber, anyNumber], 'expected four numbers [x, y, z, t]');

/** The numbers k of a momentum p_μ = 2π k_μ / L_μ. */
export type FourMomentum = z.output<typeof fourMomentum>;

export const momentumPair = z.tuple(
  [fourMomentum, fourMomentum],
  'expected the incoming and the outgoing momentum, such as [[1, 1, 0, 0], [0, 1, 1, 0]]',
);
export type MomentumPair = z.output<typeof momentumPair>;

export const verticesSpec = z.strictObject({
  type: z
    .literal('vertices')
    .describe(
      'The legs and [vertices](renormalisation.md#the-vertices) for a `renormalisation`. It adds its own sources, in Landau gauge.',
    ),
  quark: anyName.describe('The name of the quark on both legs.'),
  momenta: momentumPair.describe(
    'The incoming and the outgoing momentum as [x, y, z, t], in units of 2π / L of each direction. They must be symmetric: p₁² = p₂² = (p₁ − p₂)².',
  ),
});
export type VerticesSpec = z.output<typeof verticesSpec>;
