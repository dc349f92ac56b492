import { combine } from '../support/statistics/resampling.js';
import { plateauOrAverage } from '../support/analysis/averaged-plateau.js';
import { defineEstimator, autoFitSettings } from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';
import { importedChannels, joinChannels } from '../support/analysis/imported.js';
import { firstHalf, PSEUDOSCALAR, twoPoint } from '../support/analysis/two-point.js';

/** The plateau of midpoint / pseudoscalar, each folded. The data hold the channels in that order. */
export const residualMass = defineEstimator({
  type: 'residual-mass',
  params: autoFitSettings.extend(importedChannels),
  analyse: (params, inputs, resampling) => {
    const data = joinChannels(inputs, params.imported);
    const range = params.range === 'auto' ? firstHalf(data.T) : params.range;
    const [midpoint, pseudoscalar] = [0, 1].map((k) => twoPoint(data, k, PSEUDOSCALAR, range, resampling));
    const ratio = (which: 'points' | 'fitted') =>
      midpoint[which].map(({ t, y }, k) => ({ t, y: combine((a, b) => a / b, y, pseudoscalar[which][k].y) }));
    const curve = { points: ratio('points'), walls: [[0, data.T]], within: () => ratio('fitted') };
    const { describe, ...plateau } = plateauOrAverage(curve, params, resampling);
    return {
      ...plateau,
      describe: () => {
        const description = describe();
        return { ...description, warnings: [...pseudoscalar.warnings, ...description.warnings] };
      },
    };
  },
});

export const fitResidualMass = fitStage(residualMass, 4);
