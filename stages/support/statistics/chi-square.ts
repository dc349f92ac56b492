/** The distribution of a weighted sum of independent χ² variables. Those of χ², F and Hotelling's T² are cases of it. */
import { square } from '../powers.js';
import { sum } from './resampling.js';

/** `weight` times a χ² variable of `dof` degrees of freedom. */
export interface Term {
  weight: number;
  dof: number;
}

/** The step of the trapezoidal rule, whose error falls exponentially with it, and the contour's lean from the vertical. */
const STEP = 1 / 32;
const LEAN = 0.25;

/**
 * Where |exp(K(s) − s x) / s| is least, on the side of the pole at 0 that gives the smaller tail: above it, up to the
 * branch point at ½, if x is above the mean.
 */
function saddlePoint(terms: Term[], x: number): number {
  const slopeAt = (s: number) => sum(terms.map(({ weight, dof }) => (dof * weight) / (1 - 2 * weight * s)));
  const limits = terms.flatMap(({ weight }) => (weight < 0 ? [1 / (2 * weight)] : []));
  const lowest = Math.max(...limits, -(sum(terms.map(({ dof }) => dof)) + 1) / x);
  let [low, high] = x >= slopeAt(0) ? [0, 0.5] : [lowest, 0];
  for (let round = 0; round < 50; round++) {
    const s = (low + high) / 2;
    if (slopeAt(s) > x + 1 / s) high = s;
    else low = s;
  }
  return (low + high) / 2;
}

/** ∫ exp(K(s) − s x) ds / 2πi s along a hyperbola through the saddle point, and the same of its magnitude. */
function integrate(terms: Term[], x: number, saddle: number, lean: number) {
  const curvature = sum(terms.map(({ weight, dof }) => 2 * dof * square(weight / (1 - 2 * weight * saddle))));
  const width = 1 / Math.sqrt(curvature + 1 / square(saddle));
  let value = 0;
  let magnitude = 0;
  for (let u = 0; u < 100; u += STEP) {
    const re = saddle + lean * width * (Math.cosh(u) - 1);
    const im = width * Math.sinh(u);
    const dRe = lean * width * Math.sinh(u);
    const dIm = width * Math.cosh(u);
    let logSize = Math.log(Math.hypot(dRe, dIm) / Math.hypot(re, im)) - x * re;
    let phase = Math.atan2(dIm, dRe) - Math.atan2(im, re) - x * im;
    for (const { weight, dof } of terms) {
      logSize -= (dof / 2) * Math.log(Math.hypot(1 - 2 * weight * re, 2 * weight * im));
      phase += (dof / 2) * Math.atan2(2 * weight * im, 1 - 2 * weight * re);
    }
    const size = ((u === 0 ? 0.5 : 1) * STEP * Math.exp(logSize)) / Math.PI;
    value += size * Math.sin(phase);
    magnitude += size;
    if (size <= 1e-17 * magnitude) break;
  }
  return { value, magnitude };
}

/**
 * The chance that the sum of the terms exceeds x ≥ 0, from K(s) = −½ Σ dof ln(1 − 2 weight s), the logarithm of its
 * moment-generating function. The contour passes the saddle point, so small chances keep their digits.
 */
export function chanceAbove(given: Term[], threshold: number): number {
  const largest = given.reduce((most, { weight }) => Math.max(most, weight), 0);
  if (largest === 0) return 0;
  if (threshold === 0 && given.every(({ weight }) => weight >= 0)) return 1;
  const terms = given.map(({ weight, dof }) => ({ weight: weight / largest, dof }));
  const x = threshold / largest;
  const saddle = saddlePoint(terms, x);
  // exp(−s x) needs a lean to the right. Without it either will do, and the one with less cancellation is taken.
  const { value } = (x > 0 ? [LEAN] : [LEAN, -LEAN])
    .map((lean) => integrate(terms, x, saddle, lean))
    .reduce((best, other) => (other.magnitude < best.magnitude ? other : best));
  // A contour to the left of the pole misses its residue, which is 1.
  return Math.min(1, Math.max(0, (saddle < 0 ? 1 : 0) + value));
}

/** The chance of a χ² at least this large. */
export const pValue = (chi2: number, dof: number) => chanceAbove([{ weight: 1, dof }], chi2);

/** The chance that χ²(dof) / χ²(otherDof) exceeds `ratio`: the tail of F, at ratio · otherDof / dof. */
export const chanceOfRatio = (ratio: number, dof: number, otherDof: number) =>
  chanceAbove(
    [
      { weight: 1, dof },
      { weight: -ratio, dof: otherDof },
    ],
    0,
  );
