import { z } from 'zod';
import { flag } from '../values.js';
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
    .describe('The number of states (default 1). With range: auto, their largest number (default 2).'),
  oscillating,
  constant: flag
    .optional()
    .describe('Add a [term that does not depend on t](states.md#a-constant-term), as two pions have. Default: false.'),
  ...constraining,
});
export type MassSpec = z.output<typeof massSpec>;
