import { z } from 'zod';
import { readUncertain } from '../uncertain.js';
import { anyNumber, parsedNumber } from '../values.js';
import { unit } from './derived.js';

const size = parsedNumber(z.number().nonnegative('an error cannot be negative'));

const withError = z
  .string()
  .transform(readUncertain)
  .pipe(z.strictObject({ value: anyNumber, error: size }));

export const constantSpec = z.strictObject({
  type: z.literal('constant').describe('A number from outside, independent of all else.'),
  value: z
    .union([anyNumber, withError], {
      error: ({ input }) => {
        const problem = input === undefined || input === null ? 'missing; give' : 'expected';
        const hint = /\d,\d/.test(String(input)) ? '; write a decimal point' : '';
        return `${problem} a number, such as 8.4 or 139.57(2)${hint}`;
      },
    })
    .describe('The value. It may bring its error: 139.57(2), or 139.57 ± 0.02.'),
  error: size.default(0).describe('Its error, if the value has none.'),
  unit: unit.describe('Shown beside it, such as MeV. Nothing is converted.'),
});
