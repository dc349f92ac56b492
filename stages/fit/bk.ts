import { z } from 'zod';
import { combineCurves, curveOf, plateauAnalysis, pointsIn } from './curves.js';
import { defineEstimator, timeRange, window } from './estimator.js';

/** B_K(t) = V₃ · 2 (twoTrace − oneTrace) / ((8/3) · axial1 · axial2), of ensemble means, fitted to a constant. */
export const bk = defineEstimator({
  type: 'bk',
  params: window.extend({
    spatialVolume: z.int().positive(),
    /** The slices on which the operator lies between the two kaons. */
    between: timeRange,
  }),
  analyse: (params, [data], resampling) => {
    const ratio = combineCurves(
      (twoTrace, oneTrace, axial1, axial2) =>
        (params.spatialVolume * 2 * (twoTrace - oneTrace)) / ((8 / 3) * axial1 * axial2),
      ...data.channels.map((_, channel) => curveOf(data, channel, 'real', resampling)),
    );
    return plateauAnalysis(pointsIn(ratio, params.between), pointsIn(ratio, params.range), params, resampling);
  },
});
