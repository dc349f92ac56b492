/** The kernel of the two-quark contractions: Σ_y wave(y) Σ_a first(y)_a second(y)_a*, for one spin of each of two fields. */
import type { Library } from '../kernels/device.js';
import type { Builder } from '../kernels/language.js';
import { COMPLEX_BYTES, PairAlgebra } from '../lattice/pair-su3.js';
import { fieldAt, SPINOR_BYTES } from './slices.js';

const SPIN_BYTES = 3 * COMPLEX_BYTES;

/**
 * The table `overlaps` has `count` rows: the index and the spin of the first field, and then those of the second. The
 * items are the rows for one time slice after another, and each writes one complex number to `sums`.
 */
function overlap(k: Builder): void {
  const c = new PairAlgebra(k);
  const count = k.argument('count');
  const zero = k.constant('f64', 0);
  k.loop(k.from, k.to, (item) => {
    const slice = k.lookUp('sliceOf', item);
    const row = k.element(k.argument('overlaps'), k.sub(item, k.mul(slice, count)), 16);
    const [first, second] = [0, 8].map((at) =>
      k.element(fieldAt(k, k.load('int', row, at), slice), k.load('int', row, at + 4), SPIN_BYTES),
    );
    const sum = k.variable(zero);
    k.loop(0, k.argument('sites'), (site) => {
      const [a, b] = [first, second].map((field) => c.loadRow(k.element(field, site, SPINOR_BYTES)));
      const products = a.map((z, colour) => {
        const [re, im] = c.parts(b[colour]);
        return k.add(k.mul(z, re), k.mul(c.timesMinusI(z), im));
      });
      const colourSum = products.reduce((total, product) => k.add(total, product), zero);
      const phase = k.load('f64', k.element(k.argument('wave'), site, COMPLEX_BYTES));
      k.assign(sum, k.add(sum, c.times(colourSum, phase)));
    });
    const place = k.add(item, k.mul(k.argument('firstSlice'), count));
    k.store(k.element(k.argument('sums'), place, COMPLEX_BYTES), 0, sum);
  });
}

export const overlapKernels = {
  key: 'overlap',
  width: 4,
  scratchBytes: 0,
  describe: () => ({ overlap }),
} satisfies Library<string>;
