/** Numbers with errors, written as in the paper. */

/** The distances from a value to the 84th and 16th percentiles of its bootstrap samples. */
export interface AsymmetricError {
  plus: number;
  minus: number;
}

/** Beyond this ratio of the two errors, the digits of the larger would hide the smaller. */
const SKEWED = 5;

const typeset = (text: string) => text.replaceAll('-', '−');

/** A number that has no error. The last digits of a float would only show its rounding. */
export const exactly = (value: number) => typeset(String(Number(value.toPrecision(12)))).replace('e+', 'e');

/**
 * `0.6338(75)`; `1.122(61)(38)` for a list of errors; or `0.4372(+8)(−9)` for an asymmetric error. The largest error keeps
 * `digits` digits, but the smaller side of an asymmetric one does if it is far smaller.
 * Very large and very small numbers take an exponent, `8.377(12)e-5`, and a value with no error is written in full.
 */
export function withError(value: number, error: number | number[] | AsymmetricError, digits = 2): string {
  const isSymmetric = typeof error === 'number' || Array.isArray(error);
  const sides = isSymmetric ? [error].flat() : [error.plus, error.minus];
  const largest = Math.max(...sides.map(Math.abs));
  if (!Number.isFinite(value) || !Number.isFinite(largest)) return 'undetermined';
  if (largest <= 1e-13 * Math.abs(value)) return `${typeset(String(Number(value.toPrecision(10))))}(0)`;

  const decade = (x: number, kept: number) => Number(x.toExponential(kept - 1).split('e')[1]);
  const smallest = Math.min(...sides.map(Math.abs));
  const shown = isSymmetric || largest < SKEWED * smallest ? largest : Math.max(smallest, largest / 1000);
  // In a list, a small error keeps one digit, unless it is negligible.
  const visible = isSymmetric ? sides.filter((side) => side > largest / 1000) : [];
  const lastPlace = Math.min(decade(shown, digits) - digits + 1, ...visible.map((side) => decade(side, 1)));
  const leading = decade(Math.max(Math.abs(value), largest), 15);
  const exponent = leading < -4 || leading > 5 || lastPlace > 0 ? leading : 0;
  const decimals = Math.max(0, exponent - lastPlace);
  const mantissa = (value / 10 ** exponent).toFixed(decimals).replace(/^-(?=[0.]*$)/, '');

  // An error that straddles the decimal point keeps it: 12.3(4.5).
  const straddles = decimals > 0 && decimals < digits;
  const size = (side: number) =>
    straddles ? (side / 10 ** exponent).toFixed(decimals) : (side / 10 ** (exponent - decimals)).toFixed(0);
  const signed = (side: number, sign: string, opposite: string) => (side < 0 ? opposite : sign) + size(Math.abs(side));
  const brackets = isSymmetric
    ? sides.map((side) => `(${size(side)})`).join('')
    : `(${signed(error.plus, '+', '−')})(${signed(error.minus, '−', '+')})`;
  return typeset(mantissa) + brackets + (exponent ? `e${exponent}` : '');
}
