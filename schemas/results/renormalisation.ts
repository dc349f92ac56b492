import { z } from 'zod';
import { anyName } from '../values.js';
import { formulaText } from './derived.js';
import { resampling } from './keys.js';
import { scheme } from './scheme.js';

export const renormalisationSpec = z.strictObject({
  type: z
    .literal('renormalisation')
    .describe('The [RI/SMOM factors](renormalisation.md#the-factors) at one scale. Its value is Z_BK.'),
  of: anyName.describe('A vertices measurement.'),
  scheme: scheme.default('gamma').describe('Whether the projectors use γ_μ or q̸.'),
  axialRenormalisation: formulaText
    .optional()
    .describe('Z_A: a result, a formula or an exact number. Every factor but Z_BK needs it.'),
  ...resampling,
});
export type RenormalisationSpec = z.output<typeof renormalisationSpec>;
