import { z } from 'zod';
import { square } from '../support/powers.js';
import { POOR, qualityOf } from '../support/analysis/quality.js';
import type { Binned } from '../support/data/binned.js';
import type { Resampling } from '../support/statistics/resampling.js';
import { apart, propagate, sideBySide } from '../support/statistics/uncertain.js';
import { defineEstimator, openWindow, type OpenWindow } from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';
import { groundState } from './mass.js';
import { residualMass } from './residual-mass.js';
import { PSEUDOSCALAR } from '../support/analysis/two-point.js';

/** m_res is a small part of f, so its plateau must be poor beyond doubt to be worth a warning. */
function residualMassOf(given: number | OpenWindow, data: Binned[], resampling: Resampling) {
  if (typeof given === 'number') return { value: resampling.constant(given), warnings: () => [] };
  const { describe, ...plateau } = residualMass.analyse(given, data, resampling);
  const warnings = () => {
    const { fit } = describe();
    const found = fit && !fit.exact ? qualityOf(fit, resampling, POOR / 10).warnings : [];
    return found.map((warning) => `residual mass: ${warning}`);
  };
  return { ...plateau, warnings };
}

/** f = (m₁ + m₂ + 2 m_res) √(2 m A) / m², with A in the normalisation of a point source (f_π ≈ 130 MeV). */
export const decayConstant = defineEstimator({
  type: 'decay-constant',
  params: openWindow.extend({
    /** m₁ + m₂. */
    quarkMasses: z.number(),
    /** The correlator is this many times a point source's. */
    divisor: z.number(),
    /** A number, or the plateau to fit in the second input. */
    residualMass: z.union([z.number(), openWindow]),
  }),
  analyse: (params, [meson, ...forResidual], resampling) => {
    const ground = groundState({ ...params, ...PSEUDOSCALAR }, meson, resampling);
    const plateau = residualMassOf(params.residualMass, forResidual, resampling);
    const ofPoint = propagate((A) => A / params.divisor, ground.amplitude);
    const [mass, amplitude, residual] = sideBySide([ground, ofPoint], [plateau]);
    return {
      ...propagate(
        (m, A, mRes) => ((params.quarkMasses + 2 * mRes) * Math.sqrt(2 * m * A)) / square(m),
        mass,
        amplitude,
        residual,
      ),
      describe: () => {
        const description = ground.describe();
        const { samples, unsampled } = apart({ mass, amplitude, residualMass: residual });
        return {
          ...description,
          quantities: samples,
          unsampled,
          warnings: [...description.warnings, ...plateau.warnings()],
        };
      },
    };
  },
});

export const fitDecayConstant = fitStage(decayConstant, 2);
