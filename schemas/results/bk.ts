import { z } from 'zod';
import { anyName } from '../spelling.js';
import { fitting } from './keys.js';

export const bkResultSpec = z.strictObject({
  type: z.literal('bk').describe('The plateau of the bare kaon bag parameter.'),
  of: anyName.describe('The bk measurement.'),
  ...fitting,
});
export type BkResultSpec = z.output<typeof bkResultSpec>;
