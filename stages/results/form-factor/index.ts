/** The vector form factors between two pseudoscalar mesons. */
import { Failure } from '../../../schemas/errors.js';
import type { Binned } from '../../support/data/binned.js';
import { defineEstimator } from '../../support/analysis/estimator.js';
import { fitStage } from '../../support/analysis/fit-stage.js';
import { describeFormFactor, plateauIn } from './describe.js';
import { bothOf } from './kinematics.js';
import { analysePoint, fitMeson, formFactorParams, forwardOf, type KinematicPoint, type Setting } from './point.js';
import { temporal, vectorRenormalisation } from './ratios.js';
import { formFactorsAtZero, pointsAtZero } from './zero.js';

/** The data are the correlators of the mesons at rest, and then those of each kinematic point, in these orders. */
export const AT_REST = ['initial', 'final', 'ii'] as const;
export const AT_POINT = ['initial', 'final', 'if', 'fi', 'ii', 'ff'] as const;

const named = <Name extends string>(names: readonly Name[], data: Binned[], start: number) =>
  Object.fromEntries(names.map((name, k) => [name, data[start + k]])) as Record<Name, Binned>;

/** f₊(0) where the kinematics give it. Otherwise the first point's f₊, or its f₀ where both mesons rest. */
function headline(first: KinematicPoint, atZero: KinematicPoint[], { params: { ratio } }: Setting) {
  if (atZero.length > 0) return { quantity: 'f+(0)', value: formFactorsAtZero(atZero, ratio).fPlus };
  const { fPlus, fZero } = first[ratio].formFactors;
  return first.atRest ? { quantity: 'f0(q2)', value: fZero } : { quantity: 'f+(q2)', value: fPlus };
}

export const formFactor = defineEstimator({
  type: 'form-factor',
  params: formFactorParams,
  analyse(params, data, resampling) {
    const atRest = named(AT_REST, data, 0);
    const resting = bothOf((role) => fitMeson(params, atRest[role], resampling));
    const masses = bothOf((role) => resting[role].value);
    const forward = forwardOf(resting.initial, masses.initial, params);
    const setting = { params, resampling, masses, ZV: vectorRenormalisation(forward, temporal(atRest.ii, resampling)) };

    const points = params.momenta.map((momenta, index) => {
      const correlators = named(AT_POINT, data, AT_REST.length + index * AT_POINT.length);
      return analysePoint(
        setting,
        momenta,
        bothOf((role) => fitMeson(params, correlators[role], resampling)),
        correlators,
      );
    });
    const atZero = pointsAtZero(points, setting);
    const { quantity, value } = headline(points[0], atZero, setting);
    if (!resampling.isDefined(value)) {
      // A plateau that cannot be fitted says why.
      for (const point of atZero.length > 0 ? atZero : [points[0]]) plateauIn(point[params.ratio].curve, setting);
      throw new Failure('the currents do not tell f₊ from f₋ at these kinematics; move the range or change the twists');
    }
    return { value, describe: () => describeFormFactor(setting, { resting, points, atZero, quantity }) };
  },
});

export const fitFormFactor = fitStage(formFactor, 1);
