/** How 5D fields lie in memory: by site, then spin and colour, then s, which runs along the vector lanes. */
import { BYTES, type Builder, type Real, type Value } from '../../../support/kernels/language.js';

export interface Complex {
  re: Value;
  im: Value;
}

/** One spin and colour at one site, for every s: the vectors of real parts, then those of imaginary parts. */
export type Column = Value[];

/** The spins and colours of a site, numbered 3 α + a. */
export const COMPONENTS = 12;

export interface Output {
  write(component: Value, column: Column): void;
  /** After all components are written. */
  finish(): void;
}

/** The half of one leg of the hopping term that multiplies: U (ψ_spin + i^power ψ_partner), for three colours. */
export interface Transported {
  colours: Complex[];
  /** A power of two that they have yet to be multiplied by. */
  scale?: Value;
}

export interface Leg {
  field: Value;
  site: Value;
  /** Bytes from the start of a column's real parts to the vector that is being worked on. */
  offset: Value;
  link: Value;
  linkOffset: number;
  spin: number;
  partner: number;
  power: number;
}

/** A number format, as the kernels see it. */
export interface Storage {
  real: Real;
  siteBytes: number;
  linkBytes: number;
  read(field: Value, site: Value, component: Value): Column;
  /** `scratch` is room for one site in the type `real`. */
  output(field: Value, site: Value, scratch: Value): Output;
  transport(leg: Leg): Transported;
}

export const range = (length: number): number[] => Array.from({ length }, (_, n) => n);

/** Columns of plain floating-point numbers: those of double-precision fields, of the running solution, of scratch. */
export function plainColumns(k: Builder, real: Real, padded: number) {
  const columnBytes = 2 * padded * BYTES[real];
  const vectorBytes = 4 * k.width;
  return {
    columnBytes,
    siteBytes: COMPONENTS * columnBytes,
    read(base: Value, component: Value): Column {
      const at = k.element(base, component, columnBytes);
      return range(columnBytes / vectorBytes).map((n) => k.load(real, at, n * vectorBytes));
    },
    write(base: Value, component: Value, column: Column): void {
      const at = k.element(base, component, columnBytes);
      column.forEach((vector, n) => k.store(at, n * vectorBytes, vector));
    },
  };
}

/** a + i^power b, with `add` and `sub` as the sum and difference of real parts. */
export function addTimesI<Part>(
  add: (a: Part, b: Value) => Value,
  sub: (a: Part, b: Value) => Value,
  a: { re: Part; im: Part },
  b: Complex,
  power: number,
): Complex {
  switch (power % 4) {
    case 0:
      return { re: add(a.re, b.re), im: add(a.im, b.im) };
    case 1:
      return { re: sub(a.re, b.im), im: add(a.im, b.re) };
    case 2:
      return { re: sub(a.re, b.re), im: sub(a.im, b.im) };
    default:
      return { re: add(a.re, b.im), im: sub(a.im, b.re) };
  }
}

export function doubleStorage(k: Builder, padded: number): Storage {
  const { columnBytes, siteBytes, read, write } = plainColumns(k, 'f64', padded);
  return {
    real: 'f64',
    siteBytes,
    linkBytes: 18 * 8,
    read: (field, site, component) => read(k.element(field, site, siteBytes), component),
    output(field, site) {
      const base = k.element(field, site, siteBytes);
      return { write: (component, column) => write(base, component, column), finish: () => undefined };
    },
    transport({ field, site, offset, link, linkOffset, spin, partner, power }) {
      const base = k.add(k.element(field, site, siteBytes), offset);
      const load = (component: number): Complex => ({
        re: k.load('f64', base, component * columnBytes),
        im: k.load('f64', base, (component + 0.5) * columnBytes),
      });
      const projected = range(3).map((b) => addTimesI(k.add, k.sub, load(3 * spin + b), load(3 * partner + b), power));
      const row = (a: number) =>
        projected
          .map(({ re, im }, b) => {
            const [uRe, uIm] = [0, 8].map((part) => k.broadcast('f64', link, linkOffset + 16 * (3 * a + b) + part));
            return { re: k.sub(k.mul(uRe, re), k.mul(uIm, im)), im: k.add(k.mul(uRe, im), k.mul(uIm, re)) };
          })
          .reduce((sum, term) => addTimesI(k.add, k.sub, sum, term, 0));
      return { colours: range(3).map(row) };
    },
  };
}
