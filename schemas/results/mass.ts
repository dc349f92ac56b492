import { z } from 'zod';
import { fitting, oneChannel } from './keys.js';
import { constraining, oscillating, stateCount } from './states.js';

export const massSpec = z.strictObject({
  type: z
    .literal('mass')
    .describe('The ground-state energy of a two-point function, by [one state](analysis.md) or [several](states.md).'),
  ...oneChannel,
  ...fitting,
  states: stateCount
    .optional()
    .describe('The number of states; with range: auto, the most. Default: 1, or with auto 2.'),
  oscillating,
  ...constraining,
});
export type MassSpec = z.output<typeof massSpec>;
