/**
 * The 16-bit format of the inner solver. A complex number is one 32-bit lane, real part low. The twelve of a lane and
 * site have one power of two as their scale, which follows them as a thirteenth column, so no lane depends on another.
 * Links are multiplied in integer arithmetic, which is exact, and does two products in each lane.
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

export const HALF_COLUMNS = COMPONENTS + 1;

export const halfFieldBytes = (sites: number, padded: number): number => sites * HALF_COLUMNS * 4 * padded;

export function halfStorage(k: Builder, padded: number): Storage {
  const vectorBytes = 4 * k.width;
  const columnBytes = 4 * padded;
  const siteBytes = HALF_COLUMNS * columnBytes;
  const vectors = range(padded / k.width);
  const unpacked = plainColumns(k, 'f32', padded);
  const scaleOffset = COMPONENTS * columnBytes;

  return {
    real: 'f32',
    siteBytes,
    linkBytes: 18 * 4,

    read(field, site, component) {
      const base = k.element(field, site, siteBytes);
      const at = k.element(base, component, columnBytes);
      const scales = vectors.map((n) => k.load('f32', base, scaleOffset + n * vectorBytes));
      const words = vectors.map((n) => k.load('i32', at, n * vectorBytes));
      const parts = [...words.map((word) => k.dot16(word, pair(1, 0))), ...words.map((word) => k.shiftRight(word, 16))];
      return parts.map((part, n) => k.mul(k.toFloat(part), scales[n % vectors.length]));
    },

    output(field, site, scratch) {
      // The bits of positive floats are ordered as integers.
      const largest = vectors.map(() => k.variable(k.reinterpret('i32', k.constant('f32', LEAST_LARGEST))));
      return {
        write(component, column) {
          unpacked.write(scratch, component, column);
          const sizes = column.map((vector) => k.and(k.reinterpret('i32', vector), 0x7fffffff));
          for (const n of vectors) k.assign(largest[n], k.max(largest[n], k.max(sizes[n], sizes[vectors.length + n])));
        },
        finish() {
          const base = k.element(field, site, siteBytes);
          for (const n of vectors) {
            // The margin keeps a number just below a power of two from being rounded up to 2¹⁴.
            const exponent = k.and(k.add(largest[n], 1 << (24 - BITS)), EXPONENT);
            const scale = k.sub(exponent, (BITS - 1) << 23);
            const inverse = k.reinterpret('f32', k.sub(k.constant('i32', 254 << 23), scale));
            for (const component of range(COMPONENTS)) {
              const [re, im] = [0, columnBytes].map((part) => {
                const x = k.load('f32', scratch, component * unpacked.columnBytes + part + n * vectorBytes);
                return k.reinterpret('i32', k.addExactProduct(k.constant('f32', ROUNDER), x, inverse));
              });
              k.store(base, component * columnBytes + n * vectorBytes, k.or(k.and(re, 0xffff), k.shiftLeft(im, 16)));
            }
            k.store(base, scaleOffset + n * vectorBytes, scale);
          }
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
      return { colours, scale: k.load('f32', base, scaleOffset) };
    },
  };
}
