import { z } from 'zod';
import { fitting, oneChannel } from './keys.js';

export const massSpec = z.strictObject({
  type: z.literal('mass').describe('The ground-state energy of a two-point function.'),
  ...oneChannel,
  ...fitting,
});
export type MassSpec = z.output<typeof massSpec>;
