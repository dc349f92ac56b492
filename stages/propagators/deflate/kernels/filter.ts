/** Kernels for polynomials in T = W M† L M in 16 bits, and for conversion to and from a single-precision field `w`. */
import type { Builder } from '../../../support/kernels/language.js';
import type { Site } from '../../invert/kernels/site-algebra.js';
import { plainColumns, type Column, type Shape } from '../../invert/kernels/storage.js';
import { finishAdjoint, forwardSweeps, startAdjoint, library, withB, writeWithB } from '../../invert/kernels/sweeps.js';

function plainField(s: Site, k: Builder, { padded }: Shape, name: string) {
  const { read, write, siteBytes } = plainColumns(k, 'f32', padded);
  const site = k.element(k.argument(name), s.index, siteBytes);
  return { read: () => read(site, s.component), write: (column: Column) => write(site, s.component, column) };
}

export const filterKernels = (shape: Shape) =>
  library('filter', shape, 'half', {
    ...forwardSweeps,
    adjointToEven: [{ hop: 'adjoint', writes: ['out'] }, startAdjoint],
    /** The last sweep of T p, and a step of a recurrence: q ← a T p + b p + c q */
    recur: [
      { hop: 'adjoint', reads: ['u', 'p', 'q'], writes: withB(shape, 'q') },
      (s) => {
        const rest = s.plus(s.times('b', s.read('p')), s.times('c', s.read('q')));
        writeWithB(shape, s, 'q', s.plus(s.times('a', s.weighted('W', finishAdjoint(s))), rest));
      },
    ],
    /** p ← w */
    fromW: [{ writes: withB(shape, 'p') }, (s, k) => writeWithB(shape, s, 'p', plainField(s, k, shape, 'w').read())],
    /** w ← p */
    toW: [{}, (s, k) => plainField(s, k, shape, 'w').write(s.read('p'))],
    /** out ← X w, and the sum w† X w. The caller passes a `table` in which the matrix X replaces W. */
    weigh: [
      {},
      (s, k) => {
        const w = plainField(s, k, shape, 'w').read();
        const weighted = s.weighted('W', w);
        plainField(s, k, shape, 'out').write(weighted);
        s.addProducts([w, weighted]);
      },
    ],
  });

/** w ← r, from double precision */
export const gradientKernels = (shape: Shape) =>
  library('gradient', shape, 'double', {
    narrow: [
      {},
      (s, k) => {
        const { columnBytes, siteBytes } = plainColumns(k, 'f32', shape.padded);
        const at = k.element(k.element(k.argument('w'), s.index, siteBytes), s.component, columnBytes);
        s.read('r').forEach((vector, n) => k.storeNarrowed(at, 2 * k.width * n, vector));
      },
    ],
  });
