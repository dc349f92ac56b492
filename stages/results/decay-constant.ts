import { z } from 'zod';
import { square } from '../support/powers.js';
import { POOR, qualityOf } from '../support/analysis/quality.js';
import type { Binned } from '../support/data/binned.js';
import { combine, type Resampling } from '../support/statistics/resampling.js';
import { defineEstimator, window, type Window } from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';
import { massAnalysis } from './mass.js';
import { residualMass } from './residual-mass.js';
import { PSEUDOSCALAR } from '../support/analysis/two-point.js';

/** m_res is a small part of f, so its plateau must be poor beyond doubt to be worth a warning. */
function residualMassOf(given: number | Window, data: Binned[], resampling: Resampling) {
  if (typeof given === 'number') return { value: resampling.constant(given), warnings: () => [] };
  const { value, describe } = residualMass.analyse(given, data, resampling);
  const warnings = () => {
    const { fit } = describe();
    const found = fit && !fit.exact ? qualityOf(fit, resampling, POOR / 10).warnings : [];
    return found.map((warning) => `residual mass: ${warning}`);
  };
  return { value, warnings };
}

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
    const plateau = residualMassOf(params.residualMass, forResidual, resampling);
    const residual = plateau.value;
    return {
      value: combine(
        (m, A, mRes) => ((params.quarkMasses + 2 * mRes) * Math.sqrt(2 * m * A)) / square(m),
        mass.value,
        amplitude,
        residual,
      ),
      describe: () => {
        const description = mass.describe();
        const quantities = { mass: mass.value, amplitude, residualMass: residual };
        return { ...description, quantities, warnings: [...description.warnings, ...plateau.warnings()] };
      },
    };
  },
});

export const fitDecayConstant = fitStage(decayConstant, 2);
