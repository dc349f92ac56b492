import { z } from 'zod';
import type { Binned } from '../support/data/binned.js';
import type { Resampling } from '../support/statistics/resampling.js';
import { combineCurves, curveOf, plateauAnalysis, pointsIn } from '../support/analysis/curves.js';
import { defineEstimator, timeRange, window } from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';

/** B_K(t) = V₃ · 2 (twoTrace − oneTrace) / ((8/3) · axial1 · axial2), of ensemble means. */
export const bkRatio = (data: Binned, spatialVolume: number, resampling: Resampling) =>
  combineCurves(
    (twoTrace, oneTrace, axial1, axial2) => (spatialVolume * 2 * (twoTrace - oneTrace)) / ((8 / 3) * axial1 * axial2),
    ...data.channels.map((_, channel) => curveOf(data, channel, 'real', resampling)),
  );

/** The ratio, fitted to a constant. */
export const bk = defineEstimator({
  type: 'bk',
  params: window.extend({
    spatialVolume: z.int().positive(),
    /** The slices on which the operator lies between the two kaons. */
    between: timeRange,
  }),
  analyse: (params, [data], resampling) => {
    const ratio = bkRatio(data, params.spatialVolume, resampling);
    return plateauAnalysis(pointsIn(ratio, params.between), pointsIn(ratio, params.range), params, resampling);
  },
});

export const fitBk = fitStage(bk, 2);
