/**
 * The nearest place where f falls through zero, searching from `start` between `low` and `high`; NaN if there is
 * none. It steps outward until the sign changes, then closes in by the Illinois form of regula falsi.
 */
export function fallingRoot(f: (x: number) => number, start: number, low: number, high: number): number {
  let a = start;
  let b = start;
  let fa = f(start);
  let fb = fa;
  for (let step = 1e-3 * start * Math.sign(fa); fb !== 0 && Math.sign(fb) === Math.sign(fa); step *= 3) {
    a = b;
    fa = fb;
    b = Math.min(high, Math.max(low, a + step));
    if (b === a) return NaN;
    fb = f(b);
  }
  for (let round = 0; round < 200 && fb !== 0 && Math.abs(b - a) > 1e-15 * b; round++) {
    const x = b - (fb / (fb - fa)) * (b - a);
    if (x === b) break;
    const fx = f(x);
    if (Math.sign(fx) === Math.sign(fb)) fa /= 2;
    else {
      a = b;
      fa = fb;
    }
    b = x;
    fb = fx;
  }
  return Number.isNaN(fb) ? NaN : b;
}
