/** The form factors at one kinematic point. */
import { z } from 'zod';
import { spatialVector, type SpatialVector } from '../../../schemas/lattice.js';
import type { Binned } from '../../support/data/binned.js';
import { square } from '../../support/powers.js';
import { fitPlateau } from '../../support/statistics/plateau.js';
import { combine, type Resampling, type Sampled } from '../../support/statistics/resampling.js';
import { pointsIn, type Curve } from '../../support/analysis/curves.js';
import { attempt, timeRange, fitSettings } from '../../support/analysis/estimator.js';
import { massAnalysis } from '../mass.js';
import { PSEUDOSCALAR } from '../../support/analysis/two-point.js';
import { importedLayout, requireSign } from './imported.js';
import { INTERPOLATIONS } from './interpolate.js';
import { bothOf, dispersion, momentumTransfer, moves, scalarFormFactor, solveFormFactors } from './kinematics.js';
import type { Equation, Pair } from './kinematics.js';
import { forwardPart, ratioCurves, RATIOS, spatialRatio, type Ratio, type ThreePoints } from './ratios.js';

export const formFactorParams = fitSettings.extend({
  massRange: timeRange,
  separation: z.int().positive(),
  ratio: z.enum(RATIOS),
  energies: z.enum(['fitted', 'dispersion']),
  /** The form of f₀ by which the points are interpolated to q² = 0. */
  interpolate: z.enum(INTERPOLATIONS).nullable().default(null),
  /** The two quarks of the current have one mass, so that f₋ vanishes. */
  equalMasses: z.boolean(),
  /** The extent along x, for which twists are proposed. */
  L: z.int().positive(),
  /** In lattice units, for each kinematic point. */
  momenta: z.array(z.object({ initial: spatialVector, final: spatialVector })),
  /** For each correlator in turn, if they are imported. */
  imported: z.array(importedLayout).optional(),
});
export type FormFactorParams = z.infer<typeof formFactorParams>;

/** What all kinematic points share. */
export interface Setting {
  params: FormFactorParams;
  resampling: Resampling;
  masses: Pair<Sampled>;
  ZV: Pair<Curve>;
}

export type FormFactors = Record<'fPlus' | 'fMinus' | 'fZero', Sampled>;

export const fitMeson = (
  { massRange, correlated, covariance }: FormFactorParams,
  data: Binned,
  resampling: Resampling,
) => massAnalysis({ range: massRange, correlated, covariance, ...PSEUDOSCALAR }, data, resampling);
export type MesonFit = ReturnType<typeof fitMeson>;

export const foldedCurve = ({ folded }: MesonFit): Curve => folded.points.map(({ y }) => y);

/** NaN where the curve has no plateau, which matters only if the result's value needs it. */
export function plateauOf(curve: Curve, { params, resampling }: Setting): Sampled {
  const fit = attempt(() => fitPlateau(pointsIn(curve, params.range), params, resampling));
  return fit?.value ?? resampling.constant(NaN);
}

function equation(value: Sampled, plus: Sampled, minus: Sampled, resampling: Resampling): Equation {
  return { value, plus, minus, weight: resampling.isExact(value) ? 1 : 1 / square(resampling.jackknifeError(value)) };
}

export function analysePoint(
  setting: Setting,
  momenta: Pair<SpatialVector>,
  mesons: Pair<MesonFit>,
  threePoints: ThreePoints,
) {
  const { params, resampling, masses, ZV } = setting;
  const geometry = { separation: params.separation, resampling };
  const expected = bothOf((role) => dispersion(masses[role], momenta[role]));
  const energies = params.energies === 'dispersion' ? expected : bothOf((role) => mesons[role].value);
  const forward = bothOf((role) =>
    forwardPart(foldedCurve(mesons[role]), mesons[role].folded.T, params.separation, energies[role]),
  );
  const curves = ratioCurves(threePoints, { energies, forward, ZV }, geometry);
  const q2 = momentumTransfer(energies, momenta);
  const overSum = (formula: (Ei: number, Ef: number) => number) =>
    combine((Ei, Ef) => formula(Ei, Ef) / (Ei + Ef), energies.initial, energies.final);
  const spatial = [0, 1, 2]
    .filter((j) => !params.equalMasses && (momenta.initial[j] || momenta.final[j]))
    .map((j) => ({
      j,
      ratio: plateauOf(spatialRatio(threePoints, j, geometry), setting),
      plus: overSum(() => momenta.initial[j] + momenta.final[j]),
      minus: overSum(() => momenta.initial[j] - momenta.final[j]),
    }));
  if (params.imported)
    for (const { j, ratio } of spatial) requireSign(ratio, momenta.initial[j] + momenta.final[j], j, resampling);
  const atRest = !moves(momenta.initial) && !moves(momenta.final);

  function formFactors(equations: Equation[]): FormFactors {
    const R = equations[0].value;
    if (params.equalMasses) return { fPlus: R, fMinus: resampling.constant(0), fZero: R };
    // At rest only f₀ enters: V_t = f₀ (m_i + m_f).
    if (atRest) return { fPlus: resampling.constant(NaN), fMinus: resampling.constant(NaN), fZero: R };
    const { fPlus, fMinus } = solveFormFactors(equations);
    return { fPlus, fMinus, fZero: scalarFormFactor(fPlus, fMinus, q2, masses) };
  }

  function by(ratio: Ratio) {
    const plateau = plateauOf(curves[ratio], setting);
    const timesPlateau = (quantity: Sampled) => combine((a, b) => a * b, plateau, quantity);
    const equations = [
      equation(
        plateau,
        resampling.constant(1),
        overSum((Ei, Ef) => Ei - Ef),
        resampling,
      ),
      ...spatial.map(({ ratio, plus, minus }) => equation(timesPlateau(ratio), plus, minus, resampling)),
    ];
    return { curve: curves[ratio], plateau, equations, formFactors: formFactors(equations) };
  }
  return { momenta, mesons, expected, energies, q2, atRest, R1: by('R1'), R2: by('R2') };
}
export type KinematicPoint = ReturnType<typeof analysePoint>;
