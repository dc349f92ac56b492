/** The vector form factors between two pseudoscalar mesons. */
import { Failure } from '../../../schemas/errors.js';
import type { Binned } from '../../support/data/binned.js';
import { defineEstimator } from '../../support/analysis/estimator.js';
import { fitStage } from '../../support/analysis/fit-stage.js';
import { observableFrom } from '../../support/observable/observable.js';
import { describeFormFactor } from './describe.js';
import { plateauIn } from './fits.js';
import { dot, type Resampling } from '../../support/statistics/resampling.js';
import { laidOut } from './imported.js';
import { requireSpread } from './interpolate.js';
import { bothOf, moves, type Pair } from './kinematics.js';
import { analysePoint, fitMeson, foldedCurve, formFactorParams } from './point.js';
import type { FormFactorParams, KinematicPoint, MesonFit, Setting } from './point.js';
import { vectorRenormalisation } from './ratios.js';
import { formFactorsAtZero, interpolated, pointsAtZero, scalarPoints } from './zero.js';

/** The data are the correlators of the mesons at rest, and then those of each kinematic point, in these orders. */
export const AT_REST = ['initial', 'final', 'ii'] as const;
export const AT_POINT = ['initial', 'final', 'if', 'fi', 'ii', 'ff'] as const;

const named = <Name extends string>(names: readonly Name[], data: Binned[], start: number) =>
  Object.fromEntries(names.map((name, k) => [name, data[start + k]])) as Record<Name, Binned>;

/**
 * Z_V of each meson at rest. If every point moves the final meson, its charge at rest would take a further solve, so
 * that of the slowest stands for it: the Ward identity holds at any momentum.
 */
function renormalisations(
  params: FormFactorParams,
  atRest: { meson: MesonFit; charge: Binned },
  points: { mesons: Pair<MesonFit>; correlators: Record<'ff', Binned> }[],
  resampling: Resampling,
) {
  const of = (meson: MesonFit, charge: Binned) =>
    vectorRenormalisation(foldedCurve(meson), meson.value, charge, { separation: params.separation, resampling });
  const initial = of(atRest.meson, atRest.charge);
  if (params.equalMasses) return { initial, final: initial };
  const speeds = params.momenta.map(({ final }) => dot(final, final));
  const { mesons, correlators } = points[speeds.indexOf(Math.min(...speeds))];
  return { initial, final: of(mesons.final, correlators.ff) };
}

/** f₊(0) where the kinematics give it. Otherwise the first point's f₊, or its f₀ where both mesons rest. */
function headline(points: KinematicPoint[], setting: Setting) {
  const { ratio, interpolate } = setting.params;
  const atZero = pointsAtZero(points, setting);
  if (interpolate) {
    requireSpread(scalarPoints(points, ratio), setting.resampling);
    return { quantity: 'f+(0)', value: interpolated(interpolate, points, ratio, setting).value, from: points, atZero };
  }
  if (atZero.length > 0)
    return { quantity: 'f+(0)', value: formFactorsAtZero(atZero, ratio, setting).fPlus, from: atZero, atZero };
  const [first] = points;
  const { fPlus, fZero } = first[ratio].formFactors;
  return {
    ...(first.atRest ? { quantity: 'f0(q2)', value: fZero } : { quantity: 'f+(q2)', value: fPlus }),
    from: [first],
    atZero,
  };
}

export const formFactor = defineEstimator({
  type: 'form-factor',
  params: formFactorParams,
  analyse(params, inputs, resampling) {
    const data = params.imported ? laidOut(params.imported, inputs) : inputs;
    const atRest = named(AT_REST, data, 0);
    const resting = bothOf((role) => fitMeson(params, atRest[role], resampling));
    const measured = params.momenta.map((momenta, index) => {
      const correlators = named(AT_POINT, data, AT_REST.length + index * AT_POINT.length);
      const mesons = bothOf((role) =>
        moves(momenta[role]) ? fitMeson(params, correlators[role], resampling) : resting[role],
      );
      return { momenta, mesons, correlators };
    });
    const ZV = renormalisations(params, { meson: resting.initial, charge: atRest.ii }, measured, resampling);
    const setting = { params, resampling, masses: bothOf((role) => resting[role].value), ZV };
    const points = measured.map(({ momenta, mesons, correlators }) =>
      analysePoint(setting, momenta, mesons, correlators),
    );

    const { value, ...found } = headline(points, setting);
    if (!resampling.isDefined(value)) {
      // A plateau that cannot be fitted says why.
      for (const point of found.from) plateauIn(point[params.ratio].curve, setting);
      if (params.interpolate && scalarPoints(points, params.ratio).every(({ fZero }) => resampling.isDefined(fZero)))
        throw new Failure(
          `no ${params.interpolate} form fits f₀ on every sample; try interpolate: linear, or other twists`,
        );
      throw new Failure('the currents do not tell f₊ from f₋ at these kinematics; move the range or change the twists');
    }
    return {
      value: observableFrom(value, resampling),
      describe: () => describeFormFactor(setting, { resting, points, ...found }),
    };
  },
});

export const fitFormFactor = fitStage(formFactor, 5);
