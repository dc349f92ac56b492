/**
 * Powers with the same bits under every Node.js. From Node 24 on, `**` and `Math.pow` are those of the system's C
 * library, and differ in the last bit. The other functions of `Math` are V8's own, and agree from Node 20 to 26.
 */

export const square = (x: number): number => x * x;

/** Uses multiplications only, so a power of two is exact. */
export function integerPower(base: number, exponent: number): number {
  if (!Number.isInteger(exponent)) throw new RangeError(`the exponent ${exponent} is not a whole number`);
  if (exponent < 0) return 1 / integerPower(base, -exponent);
  if (exponent === 0) return 1;
  return square(integerPower(base, Math.floor(exponent / 2))) * (exponent % 2 ? base : 1);
}

/** Any real power. The relative error is about 1 + |exponent| (1 + |ln base|) units in the last place. */
export const power = (base: number, exponent: number): number =>
  Number.isInteger(exponent) ? integerPower(base, exponent) : Math.exp(exponent * Math.log(base));
