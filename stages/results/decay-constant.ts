import { z } from 'zod';
import { combine } from '../support/statistics/resampling.js';
import { defineEstimator, window } from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';
import { massAnalysis } from './mass.js';
import { residualMass } from './residual-mass.js';
import { PSEUDOSCALAR } from '../support/analysis/two-point.js';

/** f = (m₁ + m₂ + 2 m_res) √(2 m A) / m², with A in the normalisation of a point source (f_π ≈ 130 MeV). */
export const decayConstant = defineEstimator({
  type: 'decay-constant',
  params: window.extend({
    /** m₁ + m₂. */
    quarkMasses: z.number(),
    /** The correlator is this many times a point source's. */
    divisor: z.number(),
    /** A number, or the plateau to fit in the second input. */
    residualMass: z.union([z.number(), window]),
  }),
  analyse: (params, [meson, ...forResidual], resampling) => {
    const mass = massAnalysis({ ...params, ...PSEUDOSCALAR }, meson, resampling);
    const amplitude = mass.amplitude.map((A) => A / params.divisor);
    const residual =
      typeof params.residualMass === 'number'
        ? resampling.constant(params.residualMass)
        : residualMass.analyse(params.residualMass, forResidual, resampling).value;
    return {
      value: combine(
        (m, A, mRes) => ((params.quarkMasses + 2 * mRes) * Math.sqrt(2 * m * A)) / m ** 2,
        mass.value,
        amplitude,
        residual,
      ),
      describe: () => ({ ...mass.describe(), quantities: { mass: mass.value, amplitude, residualMass: residual } }),
    };
  },
});

export const fitDecayConstant = fitStage(decayConstant, 1);
