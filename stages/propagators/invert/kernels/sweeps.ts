/**
 * The kernels of the solver. Eliminating the even sites from (A − h H B) y = b leaves, on the odd ones,
 *
 *     M = A − h² H B A⁻¹ H B,      M† = A† − h² B† H† A⁻† B† H†.
 *
 * An iteration of CG on M† L M is four hopping sweeps, with the terms along s and the sums fused in, and one update.
 */
import type { Library } from '../../../support/kernels/device.js';
import type { Builder, Description } from '../../../support/kernels/language.js';
import { isWide } from '../cost.js';
import { ROW } from '../fifth-dimension.js';
import { scratchBytes, sweep, type Site, type Sweep } from './site-algebra.js';
import { plainColumns, range, type Column, type Precision, type Shape } from './storage.js';

type SweepKernel = [Omit<Sweep, 'precision'>, (site: Site, k: Builder) => void];

export function library<Name extends string>(
  name: string,
  shape: Shape,
  precision: Precision,
  kernels: Record<Name, SweepKernel>,
) {
  const described = Object.entries<SweepKernel>(kernels).map(([kernel, [options, describe]]) => [
    kernel,
    (k: Builder) => sweep(k, shape, { precision, ...options }, (site) => describe(site, k)),
  ]);
  return {
    key: JSON.stringify([name, precision, shape]),
    width: shape.width,
    scratchBytes: scratchBytes(shape),
    describe: () => Object.fromEntries(described) as Description<Name>,
  } satisfies Library<Name>;
}

/** A field that the hopping term will read is also stored multiplied by B, as `<field>B`, unless B is 1. */
export const withB = ({ mobius }: Shape, field: string) => (mobius ? [field, `${field}B`] : [field]);

export function writeWithB(shape: Shape, site: Site, field: string, column: Column): void {
  site.write(field, column);
  if (shape.mobius) site.write(`${field}B`, site.plainB(column));
}

/** The two sweeps of L M p. */
export const forwardSweeps = {
  toEven: [{ hop: 'plain', writes: ['out'] }, (s) => s.write('out', s.B(s.inverseA(s.hopped())))],
  /** u ← L M p, and the sum (M p)† u */
  toOdd: [
    { hop: 'plain', reads: ['p'], writes: ['u'] },
    (s) => {
      const u = s.minus(s.A(s.read('p')), s.times('hh', s.hopped()));
      const weighted = s.weighted('L', u);
      s.write('u', weighted);
      s.addProducts([u, weighted]);
    },
  ],
} satisfies Record<string, SweepKernel>;

/** The two sweeps of M† u. The first writes A⁻† B† H† u to the even sites, and the second completes the product. */
export const startAdjoint = (s: Site) => s.write('out', s.inverseA(s.B(s.hopped())));
export const finishAdjoint = (s: Site) => s.minus(s.A(s.read('u')), s.times('hh', s.B(s.hopped())));

function writeGradient(s: Site, r: Column): void {
  s.write('r', r);
  s.addProducts([r, s.weighted('W', r)]);
}

/**
 * Whether x ← x + α p is put off until `newDirection`, which reads p anyway. That pays when memory is the limit.
 * Otherwise it is done during a hopping sweep, whose arithmetic hides its loads.
 */
export const advancesLate = isWide;

/** The kernels of one iteration. The running solution x is in plain single or double precision. */
export function iterationKernels(shape: Shape, precision: Precision) {
  function advance(s: Site, k: Builder, p = s.read('p')): void {
    const { read, write, siteBytes } = plainColumns(k, precision === 'half' ? 'f32' : 'f64', shape.padded);
    const x = k.element(k.argument('x'), s.index, siteBytes);
    write(x, s.component, s.plus(read(x, s.component), s.timesOwn('step', p)));
  }
  return library('iteration', shape, precision, {
    /** p ← W r + β p */
    newDirection: [
      { reads: ['r', 'p'], writes: withB(shape, 'p') },
      (s, k) => {
        const p = s.read('p');
        if (advancesLate(shape)) advance(s, k, p);
        writeWithB(shape, s, 'p', s.plus(s.weighted('W', s.read('r')), s.timesOwn('beta', p)));
      },
    ],
    ...forwardSweeps,
    /** x ← x + step p */
    advance: [{}, advance],
    adjointToEven: [
      { hop: 'adjoint', writes: ['out'], ...(!advancesLate(shape) && { reads: ['p'], plain: ['x'] }) },
      (s, k) => {
        startAdjoint(s);
        if (!advancesLate(shape)) advance(s, k);
      },
    ],
    /** r ← keep r − α M† u, and the sum r† W r */
    adjointToOdd: [
      { hop: 'adjoint', reads: ['u', 'r'], writes: ['r'] },
      (s) => writeGradient(s, s.minus(s.timesOwn('keep', s.read('r')), s.timesOwn('alpha', finishAdjoint(s)))),
    ],
  });
}

/** The source at a site is a spinor at s = 0 and one at s = Ls − 1. `sourceAt` gives each site's index in `sources`. */
export const SOURCE_BYTES = 2 * 24 * 8;

function source(s: Site, k: Builder, { padded }: Shape): Column {
  const number = k.lookUp('sourceAt', s.index);
  const at = k.element(k.element(k.argument('sources'), number, SOURCE_BYTES), s.component, 16);
  const [first, last] = [ROW.firstWall, ROW.lastWall].map((row, wall) => {
    const parts = [0, 8].map((part) => k.broadcast('f64', at, (wall * SOURCE_BYTES) / 2 + part));
    const column = parts.flatMap((part) => range(padded / k.lanes('f64')).map(() => part));
    return s.timesRow(row, column);
  });
  return s.plus(first, last);
}

/** The double-precision kernels that find the true residual. */
export function residualKernels(shape: Shape) {
  return library('residual', shape, 'double', {
    /** y ← y + x and x ← 0, for x in single precision */
    collect: [
      { reads: ['y'], writes: withB(shape, 'y') },
      (s, k) => {
        const { columnBytes, siteBytes } = plainColumns(k, 'f32', shape.padded);
        const at = k.element(k.element(k.argument('x'), s.index, siteBytes), s.component, columnBytes);
        const offsets = range(columnBytes / (2 * k.width)).map((n) => 2 * k.width * n);
        const x = offsets.map((offset) => k.loadWidened(at, offset));
        for (const offset of offsets) k.storeNarrowed(at, offset, k.constant('f64', 0));
        writeWithB(shape, s, 'y', s.plus(s.read('y'), x));
      },
    ],
    /** The even half of the solution from the odd: y ← A⁻¹ (b + h H in) */
    complete: [
      { hop: 'plain', writes: withB(shape, 'y') },
      (s, k) => writeWithB(shape, s, 'y', s.inverseA(s.plus(source(s, k, shape), s.times('h', s.hopped())))),
    ],
    /** With e = b − A y + h H in: out ← L e, and the sums e† e and e† L e */
    residual: [
      { hop: 'plain', reads: ['y'], writes: ['out'] },
      (s, k) => {
        const e = s.plus(s.minus(source(s, k, shape), s.A(s.read('y'))), s.times('h', s.hopped()));
        const weighted = s.weighted('L', e);
        s.write('out', weighted);
        s.addProducts([e, e], [e, weighted]);
      },
    ],
    adjointToEven: [{ hop: 'adjoint', writes: ['out'] }, startAdjoint],
    /** r ← M† u, and the sum r† W r */
    adjointToOdd: [{ hop: 'adjoint', reads: ['u'], writes: ['r'] }, (s) => writeGradient(s, finishAdjoint(s))],
    /** out ← e, in 16 bits */
    narrow: [
      { writes: ['out'], writtenAs: 'half' },
      (s, k) => {
        s.read('e').forEach((vector, n) => k.storeNarrowed(s.spare, 2 * k.width * n, vector));
        s.write('out', plainColumns(k, 'f32', shape.padded).read(s.spare, k.constant('int', 0)));
      },
    ],
  });
}
