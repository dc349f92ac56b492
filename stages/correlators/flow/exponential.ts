/** The exponential of a traceless anti-Hermitian matrix, in the kernel language. */
import type { Builder, Value } from '../../support/kernels/language.js';
import { matrixOf, THREE, VectorAlgebra, type Complex } from '../../support/lattice/vector-su3.js';

/** The numbers 1/n! in falling order of n, from the last term that matters for eigenvalues up to `largest`. */
export function taylorCoefficients(largest: number): number[] {
  const coefficients = [1];
  for (let n = 1, term = largest; term > 1e-17; term *= largest / ++n) coefficients.unshift(coefficients[0] / n);
  return coefficients;
}

/**
 * The first two rows of exp X, for X = [[ia, u, v], [−u*, ib, w], [−v*, −w*, ic]]. By Cayley and Hamilton,
 * X³ = t X + i d, with t = tr X² / 2 and i d = det X. So exp X = q₀ + q₁ X + q₂ X², and the Taylor series is summed in
 * the three q alone. The arguments `coefficients` and `terms` hold those of `taylorCoefficients`.
 */
export function exponential(k: Builder, [a, b, c, ...above]: Value[]): Complex[][] {
  const algebra = new VectorAlgebra(k);
  const { add, sub, mul } = k;
  const [u, v, w] = THREE.map((n) => ({ re: above[2 * n], im: above[2 * n + 1] }));
  const [uu, vv, ww] = [u, v, w].map(({ re, im }) => algebra.sumOfSquares([re, im]));
  const t = sub(mul(algebra.sumOfSquares([a, b, c]), -0.5), add(add(uu, vv), ww));
  const uw = algebra.times(u, w);
  const mixed = algebra.conjugateTimes(v, uw).im;
  const d = sub(add(add(mul(a, sub(ww, mul(b, c))), mul(b, vv)), mul(c, uu)), add(mixed, mixed));

  const zero = k.constant('f64', 0);
  const q = THREE.map(() => ({ re: k.variable(zero), im: k.variable(zero) }));
  k.loop(0, k.argument('terms'), (n) => {
    const coefficient = k.broadcast('f64', k.element(k.argument('coefficients'), n, 8));
    const next = [
      { re: sub(coefficient, mul(d, q[2].im)), im: mul(d, q[2].re) },
      algebra.add(q[0], algebra.scale(q[2], t)),
      q[1],
    ];
    for (const place of [2, 1, 0])
      for (const part of ['re', 'im'] as const) k.assign(q[place][part], next[place][part]);
  });

  const offDiagonal = [u, v, w];
  const x = matrixOf((row, column) => {
    if (row === column) return { re: zero, im: [a, b, c][row] };
    const { re, im } = offDiagonal[row + column - 1];
    return { re: row < column ? re : mul(re, -1), im };
  });
  return [0, 1].map((row) => {
    // A row of q₀ + (q₁ + q₂ X) X.
    const inner = x[row].map((entry) => algebra.times(q[2], entry));
    inner[row] = algebra.add(inner[row], q[1]);
    const outer = THREE.map((column) => algebra.sumOfThree((n) => algebra.times(inner[n], x[n][column])));
    return outer.with(row, algebra.add(outer[row], q[0]));
  });
}
