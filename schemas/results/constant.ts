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
  type: z
    .literal('constant')
    .describe('A number that you supply, such as an experimental mass. Its error is independent of all others.'),
  value: z
    .union([anyNumber, withError], {
      error: ({ input }) => {
        const problem = input === undefined || input === null ? 'missing; give' : 'expected';
        const hint = /\d,\d/.test(String(input)) ? '; write a decimal point' : '';
        return `${problem} a number, such as 8.4 or 139.57(2)${hint}`;
      },
    })
    .describe('The value, with or without an error: 139.57(2), or 139.57 ± 0.02.'),
  error: size.default(0).describe('The error, if `value` has none.'),
  unit: unit.describe('A label such as MeV. Nothing is converted.'),
});
