import { combine } from '../support/statistics/resampling.js';
import { plateauAnalysis } from '../support/analysis/curves.js';
import { defineEstimator, window } from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';
import { PSEUDOSCALAR, twoPoint } from '../support/analysis/two-point.js';

/** The plateau of midpoint / pseudoscalar, each folded. The data hold the channels in that order. */
export const residualMass = defineEstimator({
  type: 'residual-mass',
  params: window,
  analyse: (params, [data], resampling) => {
    const [midpoint, pseudoscalar] = [0, 1].map((k) => twoPoint(data, k, PSEUDOSCALAR, params.range, resampling));
    const ratio = (which: 'points' | 'fitted') =>
      midpoint[which].map(({ t, y }, k) => ({ t, y: combine((a, b) => a / b, y, pseudoscalar[which][k].y) }));
    const { value, describe } = plateauAnalysis(ratio('points'), ratio('fitted'), params, resampling);
    return {
      value,
      describe: () => {
        const description = describe();
        return { ...description, warnings: [...pseudoscalar.warnings, ...description.warnings] };
      },
    };
  },
});

export const fitResidualMass = fitStage(residualMass, 2);
