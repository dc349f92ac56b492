import { bagCurves, betweenKaonsSettings, plateauBetweenKaons, realCurves } from '../support/analysis/between-kaons.js';
import { defineEstimator } from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';
import { joinChannels } from '../support/analysis/imported.js';

/** B_K(t) = V₃ · 2 (twoTrace − oneTrace) / ((8/3) · axial1 · axial2), fitted to a constant. */
export const bk = defineEstimator({
  type: 'bk',
  params: betweenKaonsSettings,
  analyse(params, data, resampling) {
    const curves = realCurves(joinChannels(data, params.imported), resampling);
    return plateauBetweenKaons(bagCurves(1, curves, params.spatialVolume).B, params, resampling);
  },
});

export const fitBk = fitStage(bk, 4);
