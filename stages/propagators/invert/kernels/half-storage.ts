/**
 * The 16-bit format of the inner solver. A complex number is one 32-bit lane, real part low, and each site has one
 * power of two as its scale; the scales follow the last site. Links are multiplied in integer arithmetic, which is
 * exact, and does two products in each lane.
 */
import type { Builder, Value } from '../../../support/kernels/language.js';
import { COMPONENTS, plainColumns, range, type Storage } from './storage.js';

/** Parts stay below 2¹⁴, so that a spin projection fits 16 bits. */
const BITS = 14;

/** The integer that stands for 1 in a link: a unit row times a projected spinor is below √6 2¹⁵ LINK_UNIT < 2³¹. */
export const LINK_UNIT = 26000;

/** No scale is below 2⁻⁵⁰, which keeps slow subnormal numbers away. Sources are scaled up to suit. */
const LEAST_LARGEST = (1 << BITS) / 2 ** 51;

/** Adding this to a float leaves the nearest integer in its low 16 bits. */
const ROUNDER = 1.5 * 2 ** 23;

const EXPONENT = 0x7f800000;
const pair = (low: number, high: number) => (low & 0xffff) | (high << 16);

/** The two words that multiply a packed number by (re, im): one gives the real part, the other the imaginary. */
export function packLinkElement(into: Int32Array, at: number, re: number, im: number): void {
  const [x, y] = [Math.round(re * LINK_UNIT), Math.round(im * LINK_UNIT)];
  into[at] = pair(x, -y);
  into[at + 1] = pair(y, x);
}

export const halfFieldBytes = (sites: number, padded: number): number => sites * (COMPONENTS * 4 * padded + 4);

export function halfStorage(k: Builder, padded: number): Storage {
  const vectorBytes = 4 * k.width;
  const columnBytes = 4 * padded;
  const siteBytes = COMPONENTS * columnBytes;
  const vectors = range(padded / k.width);
  const unpacked = plainColumns(k, 'f32', padded);
  const scaleAt = (field: Value, site: Value) => k.element(k.element(field, k.argument('sites'), siteBytes), site, 4);

  function largestLane(vector: Value): Value {
    for (let step = k.width / 2; step >= 1; step /= 2) {
      const partners = range(k.width).map((lane) => lane ^ step);
      vector = k.max(vector, k.shuffle(vector, vector, partners));
    }
    return vector;
  }

  return {
    real: 'f32',
    siteBytes,
    linkBytes: 18 * 4,

    read(field, site, component) {
      const at = k.element(k.element(field, site, siteBytes), component, columnBytes);
      const scale = k.broadcast('f32', scaleAt(field, site));
      const words = vectors.map((n) => k.load('i32', at, n * vectorBytes));
      const parts = [...words.map((word) => k.dot16(word, pair(1, 0))), ...words.map((word) => k.shiftRight(word, 16))];
      return parts.map((part) => k.mul(k.toFloat(part), scale));
    },

    output(field, site, scratch) {
      // The bits of positive floats are ordered as integers.
      const largest = k.variable(k.reinterpret('i32', k.constant('f32', LEAST_LARGEST)));
      return {
        write(component, column) {
          unpacked.write(scratch, component, column);
          const sizes = column.map((vector) => k.and(k.reinterpret('i32', vector), 0x7fffffff));
          k.assign(largest, [...sizes, largest].reduce(k.max));
        },
        finish() {
          // The margin keeps a number just below a power of two from being rounded up to 2¹⁴.
          const exponent = k.and(k.add(largestLane(largest), 1 << (24 - BITS)), EXPONENT);
          const scale = k.sub(exponent, (BITS - 1) << 23);
          const inverse = k.reinterpret('f32', k.sub(k.constant('i32', 254 << 23), scale));
          const round = (x: Value) => k.reinterpret('i32', k.addExactProduct(k.constant('f32', ROUNDER), x, inverse));
          const base = k.element(field, site, siteBytes);
          for (const component of range(COMPONENTS)) {
            const parts = unpacked.read(scratch, k.constant('int', component)).map(round);
            for (const n of vectors) {
              const word = k.or(k.and(parts[n], 0xffff), k.shiftLeft(parts[vectors.length + n], 16));
              k.store(base, component * columnBytes + n * vectorBytes, word);
            }
          }
          k.storeFirstLane(scaleAt(field, site), 0, scale);
        },
      };
    },

    transport({ field, site, offset, link, linkOffset, spin, partner, power }) {
      const base = k.add(k.element(field, site, siteBytes), offset);
      const projected = range(3).map((b) => {
        const [own, other] = [spin, partner].map((alpha) => k.load('i32', base, (3 * alpha + b) * columnBytes));
        const turned = power % 2 ? k.mul16(k.swap16(other), pair(-1, 1)) : other;
        return power % 4 < 2 ? k.add16(own, turned) : k.sub16(own, turned);
      });
      const part = (a: number, which: number) => {
        const [u0, u1, u2] = range(3).map((b) => k.broadcast('i32', link, linkOffset + 8 * (3 * a + b) + 4 * which));
        return k.toFloat(k.addDot16(k.addDot16(k.dot16(projected[0], u0), projected[1], u1), projected[2], u2));
      };
      const colours = range(3).map((a) => ({ re: part(a, 0), im: part(a, 1) }));
      return { colours, scale: k.broadcast('f32', scaleAt(field, site)) };
    },
  };
}
