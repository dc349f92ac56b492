/** The ratios of three-point and two-point functions, as curves in the time of the current. */
import { THREE_POINT_CHANNELS } from '../../../schemas/measurements/three-point.js';
import type { Binned } from '../../support/data/binned.js';
import { combine, type Resampling, type Sampled } from '../../support/statistics/resampling.js';
import { combineCurves, curveOf, type Curve } from '../../support/analysis/curves.js';
import type { Pair } from './kinematics.js';

export const RATIOS = ['R1', 'R2'] as const;
export type Ratio = (typeof RATIOS)[number];

/** The three-point functions of one kinematic point, named by the mesons at source and sink. */
export type ThreePoints = Record<'if' | 'fi' | 'ii' | 'ff', Binned>;

/** Where the sink is, and the samples to take. */
export interface Geometry {
  separation: number;
  resampling: Resampling;
}

const TIME = THREE_POINT_CHANNELS.indexOf('GammaT');

/** Whether it lacks the far side of the lattice, as imported data may. */
const endsAtSink = (curve: Curve, separation: number) =>
  separation === curve.length - 1 || curve.slice(separation + 1).some(([value]) => Number.isNaN(value));

/**
 * One component of the current. With the sink at T/2, the far half of the lattice is a second measurement:
 * C^t(T − t) = −C^t(t) and C^j(T − t) = C^j(t). The halves fluctuate against each other, so their mean gains a lot.
 */
function current(data: Binned, mu: number, { separation, resampling }: Geometry): Curve {
  const curve = curveOf(data, mu, mu === TIME ? 'real' : 'imaginary', resampling);
  if (2 * separation !== data.T || endsAtSink(curve, separation)) return curve;
  const sign = mu === TIME ? -1 : 1;
  return curve.map((near, t) => combine((a, b) => (a + sign * b) / 2, near, curve[(data.T - t) % data.T]));
}

/** C̃(D) = C(D) − ½ C(T/2) exp(−E (T/2 − D)): the forward part of a two-point function, given folded. */
export function forwardPart(folded: Curve, T: number, D: number, energy: Sampled): Sampled {
  const here = folded[Math.min(D, T - D)];
  const middle = folded[T / 2];
  return combine((C, half, E) => C - 0.5 * half * Math.exp(-E * (T / 2 - D)), here, middle, energy);
}

/**
 * Z_V = C(D) / (C^t(t) − C^t(t′)), with t′ beyond the sink: the charge that the sink takes up is the meson's, whatever
 * runs around the lattice. t′ divides the far side as t does the near one, so it is T − t for a sink at T/2. With no
 * slice beyond the sink, Z_V = C̃(D) / C^t(t).
 */
export function vectorRenormalisation(folded: Curve, energy: Sampled, data: Binned, geometry: Geometry): Curve {
  const { separation: D, resampling } = geometry;
  const { T } = data;
  const charge = curveOf(data, TIME, 'real', resampling);
  if (endsAtSink(charge, D)) return charge.map((C) => combine((a, b) => a / b, forwardPart(folded, T, D, energy), C));
  const beyond = (t: number) => Math.min(T - 1, Math.max(D + 1, T - Math.round((t * (T - D)) / D)));
  return charge.map((near, t) =>
    combine((C, a, b) => C / (a - b), folded[Math.min(D, T - D)], near, charge[beyond(t)]),
  );
}

/**
 *     R1 = 2 √(E_i E_f) · √(Z_V^i Z_V^f) · √(C^t_if C^t_fi / (C̃_i C̃_f))
 *     R2 = 2 √(E_i E_f) · √(C^t_if C^t_fi / (C^t_ii C^t_ff))
 *
 * Each is divided by E_i + E_f, and so tends to f₊ + f₋ (E_i − E_f) / (E_i + E_f).
 */
export function ratioCurves(
  threePoints: ThreePoints,
  { energies, forward, ZV }: { energies: Pair<Sampled>; forward: Pair<Sampled>; ZV: Pair<Curve> },
  geometry: Geometry,
): Record<Ratio, Curve> {
  const C = (name: keyof ThreePoints) => current(threePoints[name], TIME, geometry);
  const constant = (quantity: Sampled) => ZV.initial.map(() => quantity);
  const factor = constant(combine((Ei, Ef) => (2 * Math.sqrt(Ei * Ef)) / (Ei + Ef), energies.initial, energies.final));
  const root = (a: Curve, b: Curve) =>
    combineCurves((k, Cif, Cfi, x, y) => k * Math.sqrt((Cif / x) * (Cfi / y)), factor, C('if'), C('fi'), a, b);
  return {
    R1: combineCurves(
      (Zi, Zf, R) => Math.sqrt(Zi * Zf) * R,
      ZV.initial,
      ZV.final,
      root(constant(forward.initial), constant(forward.final)),
    ),
    R2: root(C('ii'), C('ff')),
  };
}

/** V_j / V_t, from C^j / C^t → −i V_j / V_t. It is the same in both directions of the transition, so they are averaged. */
export function spatialRatio(threePoints: ThreePoints, j: number, geometry: Geometry): Curve {
  const [there, back] = [threePoints.if, threePoints.fi].map((data) =>
    combineCurves((Cj, Ct) => -Cj / Ct, current(data, j, geometry), current(data, TIME, geometry)),
  );
  return combineCurves((a, b) => (a + b) / 2, there, back);
}
