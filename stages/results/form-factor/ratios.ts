/** The ratios of three-point and two-point functions, as curves in the time of the current. */
import { THREE_POINT_CHANNELS } from '../../../schemas/channels.js';
import type { Binned } from '../../support/data/binned.js';
import { combine, type Resampling, type Sampled } from '../../support/statistics/resampling.js';
import { combineCurves, curveOf, type Curve } from '../../support/analysis/curves.js';
import type { Pair } from './kinematics.js';

export const RATIOS = ['R1', 'R2'] as const;
export type Ratio = (typeof RATIOS)[number];

/** The three-point functions of one kinematic point, named by the mesons at source and sink. */
export type ThreePoints = Record<'if' | 'fi' | 'ii' | 'ff', Binned>;

export const temporal = (data: Binned, resampling: Resampling): Curve =>
  curveOf(data, THREE_POINT_CHANNELS.indexOf('GammaT'), 'real', resampling);

/** C̃(D) = C(D) − ½ C(T/2) exp(−E (T/2 − D)): the forward part of a two-point function, given folded. */
export function forwardPart(folded: Curve, T: number, D: number, energy: Sampled): Sampled {
  const [here, middle] = [folded[Math.min(D, T - D)], folded[T / 2]];
  return combine((C, half, E) => C - 0.5 * half * Math.exp(-E * (T / 2 - D)), here, middle, energy);
}

/** Z_V = C̃(D) / C^t_ii, of a meson at rest. */
export const vectorRenormalisation = (forward: Sampled, current: Curve): Curve =>
  current.map((C) => combine((a, b) => a / b, forward, C));

/**
 *     R1 = 2 √(E_i E_f) · Z_V · √(C^t_if C^t_fi / (C̃_i C̃_f))
 *     R2 = 2 √(E_i E_f) · √(C^t_if C^t_fi / (C^t_ii C^t_ff))
 *
 * Each is divided by E_i + E_f, and so tends to f₊ + f₋ (E_i − E_f) / (E_i + E_f).
 */
export function ratioCurves(
  threePoints: ThreePoints,
  { energies, forward, ZV }: { energies: Pair<Sampled>; forward: Pair<Sampled>; ZV: Curve },
  resampling: Resampling,
): Record<Ratio, Curve> {
  const C = (name: keyof ThreePoints) => temporal(threePoints[name], resampling);
  const constant = (quantity: Sampled) => ZV.map(() => quantity);
  const factor = constant(combine((Ei, Ef) => (2 * Math.sqrt(Ei * Ef)) / (Ei + Ef), energies.initial, energies.final));
  const root = (a: Curve, b: Curve) =>
    combineCurves((k, Cif, Cfi, x, y) => k * Math.sqrt((Cif / x) * (Cfi / y)), factor, C('if'), C('fi'), a, b);
  return {
    R1: combineCurves((Z, R) => Z * R, ZV, root(constant(forward.initial), constant(forward.final))),
    R2: root(C('ii'), C('ff')),
  };
}

/** V_j / V_t, from C^j / C^t → −i V_j / V_t. It is the same in both directions of the transition, so they are averaged. */
export function spatialRatio(threePoints: ThreePoints, j: number, resampling: Resampling): Curve {
  const [there, back] = [threePoints.if, threePoints.fi].map((data) =>
    combineCurves((Cj, Ct) => -Cj / Ct, curveOf(data, j, 'imaginary', resampling), temporal(data, resampling)),
  );
  return combineCurves((a, b) => (a + b) / 2, there, back);
}
