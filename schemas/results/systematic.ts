import { z } from 'zod';
import { anyCase, anyName, listOf, refuseRepeats } from '../values.js';
import { unit } from './derived.js';

export const COMBINATIONS = ['quadrature', 'largest', 'aic'] as const;

export const systematicSpec = z.strictObject({
  type: z
    .literal('systematic')
    .describe('A result with a [systematic error](projects.md#variants), from how far the variants move it.'),
  of: anyName.describe('The result.'),
  variants: listOf(anyName)
    .superRefine(refuseRepeats)
    .describe('Names from `variants`, or names of `studies` that have a result of the same name.'),
  combine: anyCase(COMBINATIONS)
    .default('quadrature')
    .describe('Add the shifts in quadrature, take the largest, or average curves by their AIC weights.'),
  unit: unit.describe('Default: that of the result.'),
});
export type SystematicSpec = z.output<typeof systematicSpec>;
