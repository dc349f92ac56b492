// A plug-in: a meson with a wall sink, as a type of measurement.
//
//     zedtwo run study.yaml --plugin wall-sink.mjs
import { defineContraction } from 'zedtwo';

/** The numbers at a site: spin α and colour a are the pair (re, im) at 2 (3 α + a). */
const SPINOR = 24;

/**
 * W(t) = Σ_y q(y, t). Sites are in the order x, y, z, t, with x fastest.
 * @param {import('zedtwo').Propagator} column
 * @param {number} t
 */
function wallSum({ lattice: [X, Y, Z], quark }, t) {
  const sum = new Float64Array(SPINOR);
  const length = SPINOR * X * Y * Z;
  for (let k = 0; k < length; k++) sum[k % SPINOR] += quark[t * length + k];
  return sum;
}

/** C(t) = tr[W₁(τ + t) W₂†(τ + t)], which has a meaning in a fixed gauge only. */
export const wallSink = defineContraction({
  name: 'wall-sink',
  version: 1,
  channels: ['wallWall'],
  contract({ lattice: [, , , T], origin: [, , , tau], quarks: [first, second] }) {
    const C = new Float64Array(2 * T);
    for (let t = 0; t < T; t++) {
      for (let column = 0; column < first.length; column++) {
        const [a, b] = [first, second].map((columns) => wallSum(columns[column], (tau + t) % T));
        for (let k = 0; k < SPINOR; k += 2) {
          C[2 * t] += a[k] * b[k] + a[k + 1] * b[k + 1];
          C[2 * t + 1] += a[k + 1] * b[k] - a[k] * b[k + 1];
        }
      }
    }
    return { wallWall: C };
  },
});

export default [wallSink];
