/** How 5D fields lie in memory: by site, then spin and colour, then s, which runs along the vector lanes. */
import { BYTES, type Builder, type Real, type Type, type Value } from '../../../support/kernels/language.js';
import { MATRIX_BYTES } from '../../../support/lattice/pair-su3.js';

/** One spin and colour at one site, for every s: the vectors of real parts, then those of imaginary parts. */
export type Column = Value[];

/** The spins and colours of a site, numbered 3 α + a. */
export const COMPONENTS = 12;

export interface Output {
  write(component: Value, column: Column): void;
  /** After all components are written. */
  finish(): void;
}

/** One leg of the hopping term, for one vector of lanes. */
export interface Leg {
  /** The address of that vector in the neighbour's first column. */
  spinor: Value;
  link: Value;
  linkOffset: number;
  /** Where the link is often the unit matrix: an integer that is 0 if it is so here, and 1 if not. */
  isGeneral?: Value;
  /** For spin 0, spin 1 or both, the projection ψ_spin + i^power ψ_partner. */
  spins: { spin: number; partner: number; power: number }[];
}

/** Takes the real (0) or imaginary (1) part of a component of U times the projected spinor. */
export type Keep = (spin: number, colour: number, part: number, value: Value) => void;

/** A number format, as the kernels see it. */
export interface Storage {
  real: Real;
  /** The type of what `transport` gives. */
  transported: Type;
  siteBytes: number;
  linkBytes: number;
  read(field: Value, site: Value, component: Value): Column;
  /** `scratch` is room for one site in the type `real`. */
  output(field: Value, site: Value, scratch: Value, store: Builder['store']): Output;
  transport(leg: Leg, keep: Keep): void;
  /** Where transported numbers are integers: the power of two that they have yet to be multiplied by. */
  scaleOf?(spinor: Value): Value;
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
    write(base: Value, component: Value, column: Column, store = k.store): void {
      const at = k.element(base, component, columnBytes);
      column.forEach((vector, n) => store(at, n * vectorBytes, vector));
    },
  };
}

/** Part `part` of a number goes to this part of i^power times it, with or without a change of sign. */
export const timesI = (part: number, power: number) => ({
  part: (part + power) % 2,
  isNegated: (part + power) % 4 >= 2,
});

export function doubleStorage(k: Builder, padded: number): Storage {
  const { columnBytes, siteBytes, read, write } = plainColumns(k, 'f64', padded);
  return {
    real: 'f64',
    transported: 'f64',
    siteBytes,
    linkBytes: MATRIX_BYTES,
    read: (field, site, component) => read(k.element(field, site, siteBytes), component),
    output(field, site, _, store) {
      const base = k.element(field, site, siteBytes);
      return { write: (component, column) => write(base, component, column, store), finish: () => undefined };
    },
    transport({ spinor, link, linkOffset, spins }, keep) {
      const load = (component: number, part: number) => k.load('f64', spinor, (component + part / 2) * columnBytes);
      spins.forEach(({ spin, partner, power }) => {
        const projected = range(3).map((b) => {
          const parts: Value[] = [];
          for (const from of [0, 1]) {
            const { part, isNegated } = timesI(from, power);
            parts[part] = (isNegated ? k.sub : k.add)(load(3 * spin + b, part), load(3 * partner + b, from));
          }
          return parts;
        });
        for (const a of range(3)) {
          let sum: Value[] | undefined;
          projected.forEach(([re, im], b) => {
            const [uRe, uIm] = [0, 8].map((part) => k.broadcast('f64', link, linkOffset + 16 * (3 * a + b) + part));
            const term = [k.sub(k.mul(uRe, re), k.mul(uIm, im)), k.add(k.mul(uRe, im), k.mul(uIm, re))];
            sum = sum?.map((before, part) => k.add(before, term[part])) ?? term;
          });
          sum?.forEach((value, part) => keep(spin, a, part, value));
        }
      });
    },
  };
}
