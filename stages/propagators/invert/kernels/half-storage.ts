/**
 * The 16-bit format of the inner solver. A complex number is one 32-bit lane, with the real part in the low half. The
 * twelve components of a site share a scale in each lane: a power of two, stored before them as a thirteenth column.
 * Links are multiplied in integer arithmetic, which is exact and does two products in each lane.
 */
import type { Builder, Value } from '../../../support/kernels/language.js';
import { MATRIX } from '../../../support/lattice/su3.js';
import { COMPONENTS, plainColumns, range, type Storage } from './storage.js';

/** Real and imaginary parts stay below 2¹⁴, so that a spin projection fits in 16 bits. */
const BITS = 14;

/** The integer that stands for 1 in a link: a unit row times a projected spinor is below √6 2¹⁵ LINK_UNIT < 2³¹. */
export const LINK_UNIT = 26000;

/** A floor on a site's largest number. It keeps scales above 2⁻⁵⁰, and so avoids slow subnormal numbers. */
const LEAST_LARGEST = (1 << BITS) / 2 ** 51;

/** Adding this to a scale's bits multiplies it by 1.5 × 2²³. Any x plus that has x / scale in its low 16 bits. */
const TO_ROUNDER = (23 << 23) + (1 << 22);

const EXPONENT = 0x7f800000;
const pair = (low: number, high: number) => (low & 0xffff) | (high << 16);

/** A link has two 32-bit words for each element: see `pack` in links.ts. */
export const HALF_LINK_BYTES = 4 * MATRIX;

export const UNIT_LINK = range(9).flatMap((n) => (n % 4 ? [0, 0] : [pair(LINK_UNIT, 0), pair(0, LINK_UNIT)]));

export const HALF_COLUMNS = COMPONENTS + 1;

export const halfFieldBytes = (sites: number, padded: number): number => sites * HALF_COLUMNS * 4 * padded;

export function halfStorage(k: Builder, padded: number): Storage {
  const columnBytes = 4 * padded;
  const siteBytes = HALF_COLUMNS * columnBytes;
  const vectors = range(padded / k.width);
  const unpacked = plainColumns(k, 'f32', padded);
  const offsetOf = (component: number) => (1 + component) * columnBytes;

  return {
    real: 'f32',
    transported: 'i32',
    siteBytes,
    linkBytes: HALF_LINK_BYTES,

    read(field, site, component) {
      const base = k.element(field, site, siteBytes);
      const at = k.element(base, component, columnBytes);
      const scales = vectors.map((n) => k.load('f32', base, n * k.vectorBytes));
      const words = vectors.map((n) => k.load('i32', at, offsetOf(0) + n * k.vectorBytes));
      const parts = [...words.map((word) => k.dot16(word, pair(1, 0))), ...words.map((word) => k.shiftRight(word, 16))];
      return parts.map((part, n) => k.mul(k.toFloat(part), scales[n % vectors.length]));
    },

    output(field, site, scratch, store) {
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
            const rounder = k.reinterpret('f32', k.add(scale, TO_ROUNDER));
            store(base, n * k.vectorBytes, scale);
            for (const component of range(COMPONENTS)) {
              const [re, im] = [0, columnBytes].map((part) => {
                const x = k.load('f32', scratch, component * unpacked.columnBytes + part + n * k.vectorBytes);
                return k.reinterpret('i32', k.add(rounder, x));
              });
              store(base, offsetOf(component) + n * k.vectorBytes, k.pack16(re, im));
            }
          }
        },
      };
    },

    transport({ spinor, link, linkOffset, isNotUnit, spins }, receive) {
      const load = (alpha: number, b: number) => k.load('i32', spinor, offsetOf(3 * alpha + b));
      const projected = spins.map(({ spin, partner, power }) =>
        range(3).map((b) => {
          if (power % 2 === 0) return (power % 4 ? k.sub16 : k.add16)(load(spin, b), load(partner, b));
          const turned = k.swap16(k.mul16(load(partner, b), power % 4 === 1 ? pair(1, -1) : pair(-1, 1)));
          return k.add16(turned, load(spin, b));
        }),
      );
      const eachPart = (find: (a: number, part: number) => Value[]) => () => {
        for (const a of range(3))
          for (const part of [0, 1]) find(a, part).forEach((value, n) => receive(spins[n].spin, a, part, value));
      };
      const multiply = eachPart((a, part) =>
        range(3).reduce((sums: Value[], b) => {
          const at = linkOffset + 8 * (3 * a + b) + 4 * part;
          if (spins.length === 1) return [k.addDot16At(sums[0] ?? k.constant('i32', 0), projected[0][b], link, at)];
          // Both spins share each element of the link while it is in a register.
          const u = k.broadcast('i32', link, at);
          return projected.map((h, n) => (b ? k.addDot16(sums[n], h[b], u) : k.dot16(h[b], u)));
        }, []),
      );
      if (!isNotUnit) return multiply();
      // The language has no branches, so exactly one of these two loops runs, once.
      const passThrough = eachPart((a, part) => projected.map((h) => k.dot16(h[a], LINK_UNIT << (16 * part))));
      k.loop(0, isNotUnit, multiply);
      k.loop(isNotUnit, 1, passThrough);
    },

    scaleOf: (spinor) => k.load('f32', spinor),
  };
}
