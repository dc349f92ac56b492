/** The modified Bessel function of the second kind, which finite-volume corrections are made of. */
import { square } from '../powers.js';

/**
 * K_ν(x) = ∫₀^∞ exp(−x cosh t) cosh(ν t) dt, and its derivatives by ν and by x. The integrand is smooth and falls
 * doubly exponentially, so the trapezoidal rule is exact to rounding once a step is well within its peak.
 */
export function besselK(order: number, x: number): [value: number, byOrder: number, byX: number] {
  if (!(x > 0) || !Number.isFinite(order)) return [NaN, NaN, NaN];
  if (x === Infinity) return [0, 0, 0];
  const step = Math.min(0.15, 0.4 / Math.sqrt(Math.hypot(x, order)));
  // The factor exp(−x) is taken out of the sums. They start with half of the term at t = 0.
  let value = 0.5;
  let byOrder = 0;
  let byX = -0.5;
  for (let k = 1; Number.isFinite(value); k++) {
    const t = k * step;
    const fall = x * (2 * square(Math.sinh(t / 2)));
    const forward = Math.exp(order * t - fall) / 2;
    const backward = Math.exp(-order * t - fall) / 2;
    if (forward + backward < 1e-20 * value) break;
    value += forward + backward;
    byOrder += t * (forward - backward);
    byX -= Math.cosh(t) * (forward + backward);
  }
  const scale = step * Math.exp(-x);
  return [scale * value, scale * byOrder, scale * byX];
}
