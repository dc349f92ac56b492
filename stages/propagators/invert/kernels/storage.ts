/** How 5D fields lie in memory: by site, then spin and colour, then s, which runs along the SIMD lanes. */
import { BYTES, type Builder, type Real, type Type, type Value } from '../../../support/kernels/language.js';
import { MATRIX_BYTES } from '../../../support/lattice/pair-su3.js';

export type Precision = 'half' | 'double';

/** All that the code of the kernels depends on. The mass, the gauge field and the lattice are data. */
export interface Shape {
  ls: number;
  /** How many right-hand sides share a field: 1, 2 or 4. Slice s of number n is in lane `batchSize` · s + n. */
  batchSize: number;
  /** `batchSize` · Ls, rounded up to whole SIMD vectors. The extra lanes are always zero. */
  padded: number;
  width: number;
  /** Whether B differs from 1. */
  mobius: boolean;
  /** The number of factors in A⁻¹. */
  factors: Record<Precision, number>;
}

/** One spin and colour at one site, for every s: the vectors of real parts, then those of imaginary parts. */
export type Column = Value[];

/** The spins and colours of a site, numbered 3 α + a. */
export const COMPONENTS = 12;

export interface Output {
  write(component: Value, column: Column): void;
  /** Must be called after all components are written. */
  finish(): void;
}

/** One leg of the hopping term, for one vector of lanes. */
export interface Leg {
  /** The address of the SIMD vector in the neighbour's first column. */
  spinor: Value;
  link: Value;
  linkOffset: number;
  /** For a leg whose link is often the unit matrix: an integer that is 0 if it is so at this site, and otherwise 1. */
  isNotUnit?: Value;
  /** For spin 0, spin 1 or both, the projection ψ_spin + i^power ψ_partner. */
  spins: { spin: number; partner: number; power: number }[];
}

/** Receives the real (0) or imaginary (1) part of a component of U times the projected spinor. */
export type Receiver = (spin: number, colour: number, part: number, value: Value) => void;

/** A number format, as the kernels see it. */
export interface Storage {
  real: Real;
  /** The type of the values that `transport` passes to `receive`. */
  transported: Type;
  siteBytes: number;
  linkBytes: number;
  read(field: Value, site: Value, component: Value): Column;
  /** `scratch` is the address of memory for one site in the type `real`. */
  output(field: Value, site: Value, scratch: Value, store: Builder['store']): Output;
  transport(leg: Leg, receive: Receiver): void;
  /** If transported values are integers: the power of two that they must still be multiplied by. */
  scaleOf?(spinor: Value): Value;
}

export const range = (length: number): number[] => Array.from({ length }, (_, n) => n);

/** Columns of ordinary floating-point numbers, as opposed to the 16-bit format. */
export function plainColumns(k: Builder, real: Real, padded: number) {
  const columnBytes = 2 * padded * BYTES[real];
  return {
    columnBytes,
    siteBytes: COMPONENTS * columnBytes,
    read(base: Value, component: Value): Column {
      const at = k.element(base, component, columnBytes);
      return range(columnBytes / k.vectorBytes).map((n) => k.load(real, at, n * k.vectorBytes));
    },
    write(base: Value, component: Value, column: Column, store = k.store): void {
      const at = k.element(base, component, columnBytes);
      column.forEach((vector, n) => store(at, n * k.vectorBytes, vector));
    },
  };
}

/** Where the real (0) or imaginary (1) part of z appears in i^power z, and whether its sign changes. */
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
    transport({ spinor, link, linkOffset, spins }, receive) {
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
          sum?.forEach((value, part) => receive(spin, a, part, value));
        }
      });
    },
  };
}
