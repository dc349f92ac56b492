import { z } from 'zod';
import { Failure } from '../../schemas/errors.js';
import { plateauOrAverage } from '../support/analysis/averaged-plateau.js';
import { combineCurves, type Curve } from '../support/analysis/curves.js';
import { defineEstimator, autoFitSettings, type TimeRange } from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';
import { importedChannels, joinChannels } from '../support/analysis/imported.js';
import { AXIAL, firstHalf, foldedSlices, PSEUDOSCALAR, twoPoint } from '../support/analysis/two-point.js';
import { errorOf } from '../support/observable/covariance.js';
import { combine } from '../support/statistics/resampling.js';
import type { Point } from '../support/statistics/weights.js';

/**
 * The conserved axial current 𝒜(t + ½) for t < T/2, from its divergence d(t) = 𝒜(t − ½) − 𝒜(t + ½) for t ≤ T/2. Once
 * folded it is odd about T/2, so 𝒜(t + ½) = d(t + 1) + … + d(T/2 − 1) + d(T/2) / 2.
 */
export function conservedCurrent(divergence: Curve): Curve {
  const current: Curve = [divergence[divergence.length - 1].map((d) => d / 2)];
  for (let t = divergence.length - 2; t > 0; t--) current.unshift(combine((a, d) => a + d, current[0], divergence[t]));
  return current;
}

/** 𝒜 lives on the links and L on the sites. Each term moves one to the other, and their errors of order a² cancel. */
const currentRatio = (before: number, after: number, L: number, next: number) =>
  ((after + before) / (2 * L) + (2 * after) / (L + next)) / 2;

/**
 * Z_A is the plateau of 𝒜 / L, with the local current L = −GammaTGamma5/Gamma5 (Blum et al., hep-lat/0007038). By the
 * Ward identity, d = (m₁ + m₂) pseudoscalar + 2 midpoint, for Shamir and Möbius alike. The data hold the channels
 * pseudoscalar, midpoint and GammaTGamma5/Gamma5, in that order.
 */
export const axialRenormalisation = defineEstimator({
  type: 'axial-renormalisation',
  params: autoFitSettings.extend({
    /** m₁ + m₂. */
    quarkMasses: z.number(),
    ...importedChannels,
  }),
  analyse: (params, inputs, resampling) => {
    const data = joinChannels(inputs, params.imported);
    const range = params.range === 'auto' ? firstHalf(data.T) : params.range;
    const folded = [PSEUDOSCALAR, PSEUDOSCALAR, AXIAL].map((signal, k) => twoPoint(data, k, signal, range, resampling));
    const [pseudoscalar, midpoint, axial] = folded.map(({ points }) => points.map(({ y }) => y));
    const conserved = conservedCurrent(combineCurves((P, J) => params.quarkMasses * P + 2 * J, pseudoscalar, midpoint));
    // An odd function has no points at t = 0 and T/2, where it vanishes.
    const zero = resampling.constant(0);
    const local = [zero, ...axial.map((y) => y.map((x) => -x)), zero];
    const within = (slices: TimeRange): Point[] =>
      foldedSlices(slices, data.T, 'odd').map((t) => ({
        t,
        y: combine(currentRatio, conserved[t - 1], conserved[t], local[t], local[t + 1]),
      }));
    const curve = { points: within(firstHalf(data.T)), walls: [[0, data.T]], within };
    const { describe, ...plateau } = plateauOrAverage(curve, params, resampling);
    if (plateau.value.value < -3 * errorOf(plateau.value))
      throw new Failure(
        'Z_A is negative, so the axial current has the other sign; correct it, as in correlators: { axial: { channel: …, factor: -1 } }',
      );
    return {
      ...plateau,
      describe: () => {
        const description = describe();
        return { ...description, warnings: [...folded[2].warnings, ...description.warnings] };
      },
    };
  },
});

export const fitAxialRenormalisation = fitStage(axialRenormalisation, 3);
