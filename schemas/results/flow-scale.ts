import { z } from 'zod';
import { anyCase, anyName } from '../values.js';
import { resampling } from './keys.js';

export const flowScaleSpec = z.strictObject({
  type: z.literal('flow-scale').describe('A scale of the [gradient flow](flow.md), in lattice units.'),
  of: anyName.describe('A flow measurement, or an import of one.'),
  channel: anyCase(['clover', 'plaquette']).default('clover').describe('The definition of the energy density E.'),
  scale: anyCase(['t0', 'w0']).default('t0').describe('Which [scale](flow.md#the-scales) to find: t₀ / a² or w₀ / a.'),
  ...resampling,
});
export type FlowScaleSpec = z.output<typeof flowScaleSpec>;
