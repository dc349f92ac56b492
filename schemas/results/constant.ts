import { z } from 'zod';
import { anyNumber, parsedNumber } from '../values.js';
import { unit } from './derived.js';

export const constantSpec = z.strictObject({
  type: z.literal('constant').describe('A number from outside, independent of all else.'),
  value: anyNumber.describe('The value.'),
  error: parsedNumber(z.number().nonnegative('an error cannot be negative')).default(0).describe('Its error.'),
  unit: unit.describe('Shown beside it, such as MeV. Nothing is converted.'),
});
