import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import { defineEstimator, autoFitSettings, type Analysis } from '../../support/analysis/estimator.js';
import { fitStage } from '../../support/analysis/fit-stage.js';
import { asReal, importedChannels } from '../../support/analysis/imported.js';
import { POOR, qualityOf } from '../../support/analysis/quality.js';
import { AXIAL, PSEUDOSCALAR } from '../../support/analysis/two-point.js';
import type { Binned } from '../../support/data/binned.js';
import { apply } from '../../support/observable/apply.js';
import { observableFrom } from '../../support/observable/observable.js';
import { square } from '../../support/powers.js';
import type { Resampling } from '../../support/statistics/resampling.js';
import { axialRenormalisation } from '../axial-renormalisation.js';
import { groundState } from '../mass.js';
import { residualMass } from '../residual-mass.js';
import { groundOfTwoSinks } from './two-sinks.js';

const decayParams = autoFitSettings.extend({
  /** m₁ + m₂. */
  quarkMasses: z.number(),
  /** The correlator is this many times a point source's. */
  divisor: z.number(),
  /** The same for a second one, which is fitted with it: the pseudoscalar whose sink matches the source. */
  matchingDivisor: z.number().optional(),
  ...importedChannels,
  /** Either of these two: a number, or the plateau to fit in the inputs that follow those. */
  residualMass: z.union([z.number(), residualMass.params]).optional(),
  axialRenormalisation: z.union([z.number(), axialRenormalisation.params]).optional(),
});
type DecayParams = z.infer<typeof decayParams>;

/** What makes the sink's operator into the conserved axial current: Z_A, or m_res for the Ward identity. */
function correctionOf(params: DecayParams, data: Binned[], resampling: Resampling): Analysis {
  const { axialRenormalisation: ZA, residualMass: mRes = 0 } = params;
  const exactly = (value: number) => ({
    value: observableFrom(resampling.constant(value), resampling),
    describe: () => ({ tables: {}, warnings: [] }),
  });
  if (ZA !== undefined)
    return typeof ZA === 'number' ? exactly(ZA) : axialRenormalisation.analyse(ZA, data, resampling);
  return typeof mRes === 'number' ? exactly(mRes) : residualMass.analyse(mRes, data, resampling);
}

/** It is a small part of the error of f, so its plateau must be poor beyond doubt to be worth a warning. */
function plateauWarnings(what: string, { describe }: Analysis, resampling: Resampling) {
  const { fit } = describe();
  const found = fit && !fit.exact ? qualityOf(fit, resampling, POOR / 10).warnings : [];
  return found.map((warning) => `${what}: ${warning}`);
}

/**
 * With A the amplitude of the local operator at both ends, in the normalisation of a point source (f_π ≈ 130 MeV):
 *
 *     pseudoscalar density:  f = (m₁ + m₂ + 2 m_res) √(2 m A) / m²
 *     axial current:         f = Z_A √(2 A / m)
 */
export const decayConstant = defineEstimator({
  type: 'decay-constant',
  params: decayParams,
  analyse: (params, data, resampling) => {
    const { quarkMasses, divisor, matchingDivisor } = params;
    const isAxial = params.axialRenormalisation !== undefined;
    const count = matchingDivisor ? 2 : 1;
    const fitted = params.imported?.map((part, k) => asReal(data[k], part)) ?? data;
    const ground = matchingDivisor
      ? groundOfTwoSinks(params, isAxial ? AXIAL : PSEUDOSCALAR, fitted, resampling)
      : groundState({ ...params, ...PSEUDOSCALAR }, fitted[0], resampling);
    if (ground.amplitude.value < 0)
      throw new Failure(
        'the pseudoscalar correlator is negative; if it is imported, correct its sign, ' +
          'as in correlators: { pseudoscalar: { channel: …, factor: -1 } }',
      );
    const plateau = correctionOf(params, data.slice(count), resampling);
    const scale = matchingDivisor ? square(divisor) / matchingDivisor : divisor;
    const mass = ground.value;
    const amplitude = apply((A) => A / scale, ground.amplitude);
    const formula = isAxial
      ? (m: number, A: number, ZA: number) => ZA * Math.sqrt((2 * A) / m)
      : (m: number, A: number, mRes: number) => ((quarkMasses + 2 * mRes) * Math.sqrt(2 * m * A)) / square(m);
    return {
      value: apply(formula, mass, amplitude, plateau.value),
      describe: () => {
        const description = ground.describe();
        const [key, what] = isAxial ? ['axialRenormalisation', 'Z_A'] : ['residualMass', 'residual mass'];
        return {
          ...description,
          quantities: { mass, amplitude, [key]: plateau.value },
          warnings: [...description.warnings, ...plateauWarnings(what, plateau, resampling)],
        };
      },
    };
  },
});

export const fitDecayConstant = fitStage(decayConstant, 4);
