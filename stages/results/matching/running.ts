/** The running of α_s and of operators in MS-bar, at a fixed number n of flavours. Throughout, h = α_s / 4π. */
import { power } from '../../support/powers.js';

const ZETA_3 = 1.2020569031595942;

/** c₀ + c₁ x + c₂ x² + … */
export const polynomial = (coefficients: number[], x: number) => coefficients.reduceRight((sum, c) => c + x * sum, 0);

/** dh / dln μ² = −Σ β_k h^(k+2). Here and below, each row is one loop order, as a polynomial in n. */
const BETA = [
  [11, -2 / 3],
  [102, -38 / 3],
  [2857 / 2, -5033 / 18, 325 / 54],
  [29242.964, -6946.2896, 405.08904, 1.4993141],
];

/** dln m / dln μ² = −Σ γ_k h^(k+1) */
const GAMMA_MASS = [
  [4],
  [202 / 3, -20 / 9],
  [1249, -146.18378, -140 / 81],
  [25329.514, -4891.5103, 70.697613, 1.4830649],
];

/** The same for the tensor current (Gracey, Phys. Lett. B488, 175). */
const GAMMA_TENSOR = [
  [4 / 3],
  [362 / 9, -52 / 27],
  [(52555 - 2784 * ZETA_3) / 81, -(5240 + 1440 * ZETA_3) / 81, -4 / 9],
];

export const RUNNING_LOOPS = { alphaS: BETA.length, mass: GAMMA_MASS.length, tensor: GAMMA_TENSOR.length, BK: 2 };

/** The number of steps is fixed, so that the result is a smooth function of the scales and has good derivatives. */
const STEPS = 100;

const withFlavours = (orders: number[][], n: number) => orders.map((order) => polynomial(order, n));

/** Integrates dy/dx = slope(y) over `length`, by the classical Runge–Kutta method. */
function integrate(slope: (y: number[]) => number[], start: number[], length: number): number[] {
  const step = length / STEPS;
  const moved = (y: number[], by: number[], fraction: number) => y.map((part, i) => part + fraction * step * by[i]);
  let y = start;
  for (let count = 0; count < STEPS; count++) {
    const k1 = slope(y);
    const k2 = slope(moved(y, k1, 1 / 2));
    const k3 = slope(moved(y, k2, 1 / 2));
    const k4 = slope(moved(y, k3, 1));
    y = y.map((part, i) => part + (step * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i])) / 6);
  }
  return y;
}

/**
 * Runs from the scale `from`, where the coupling is `alphaS`, to the scale `to`. Returns the coupling there, and the
 * factors by which a quark mass and the tensor current change. Beyond the Landau pole, all are NaN.
 */
export function runBetween(alphaS: number, from: number, to: number, flavours: number) {
  const [beta, mass, tensor] = [BETA, GAMMA_MASS, GAMMA_TENSOR].map((orders) => withFlavours(orders, flavours));
  // 1/h is nearly linear in ln μ², so it is integrated in place of h.
  const slope = ([inverse]: number[]) => {
    const h = inverse > 0 ? 1 / inverse : NaN;
    return [polynomial(beta, h), -h * polynomial(mass, h), -h * polynomial(tensor, h)];
  };
  const [inverse, logMass, logTensor] = integrate(slope, [(4 * Math.PI) / alphaS, 0, 0], 2 * Math.log(to / from));
  return { alphaS: inverse > 0 ? (4 * Math.PI) / inverse : NaN, mass: Math.exp(logMass), tensor: Math.exp(logTensor) };
}

/** B̂_K / B_K(μ) = α_s^(−2/β₀) (1 + J h), in MS-bar NDR, from α_s(μ). */
export function invariantOverRunningBK(alphaS: number, flavours: number): number {
  const [beta0, beta1] = withFlavours(BETA, flavours);
  const J = (2 * beta1) / (beta0 * beta0) + (7 - (4 * flavours) / 9) / (2 * beta0);
  return power(alphaS, -2 / beta0) * (1 + (J * alphaS) / (4 * Math.PI));
}
