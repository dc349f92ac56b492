/** Numbers that are typed with their errors, such as priors and constants. */
import { z } from 'zod';
import { anyNumber, parsedNumber } from './values.js';

const IN_BRACKETS = /^\s*([-+−]?(?:\d+|(?=\.\d))(?:\.(\d*))?)((?:\s*\((?:\d+|\d*\.\d+)\))+)(?:e([-+−]?\d+))?\s*$/i;

/**
 * Reads 1.20(16), 0.5(1.2), 3.1(4)e-5, 1.2 ± 0.2 and [1.2, 0.2] as a value and an error. Several errors, as in
 * 1.122(61)(38), add in quadrature. Anything else is left as it is.
 */
export function readUncertain(given: unknown): unknown {
  if (Array.isArray(given) && given.length === 2) return { value: given[0], error: given[1] };
  if (typeof given !== 'string') return given;
  const sides = given.split(/±|\+\/?-/);
  if (sides.length === 2) return { value: sides[0], error: sides[1] };
  const match = IN_BRACKETS.exec(given);
  if (!match) return given;
  const [, digits, decimals = '', brackets, power = '0'] = match;
  const exponent = Number(power.replace('−', '-'));
  const errors = (brackets.match(/[\d.]+/g) ?? []).map((width) => {
    const places = width.includes('.') ? 0 : decimals.length;
    return Number(`${width}e${exponent - places}`);
  });
  return { value: `${digits}e${exponent}`, error: Math.hypot(...errors) };
}

export const prior = z
  .preprocess(
    readUncertain,
    z.strictObject(
      {
        value: anyNumber.describe('The centre of the prior.'),
        error: parsedNumber(z.number().positive()).describe('Its width.'),
      },
      {
        error: ({ code }) => (code === 'invalid_type' ? 'expected a prior with its width, such as 0.5(3)' : undefined),
      },
    ),
  )
  .meta({ alsoSpelled: 'text' });
