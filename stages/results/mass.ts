import { z } from 'zod';
import { Failure } from '../../schemas/errors.js';
import type { Binned } from '../support/data/binned.js';
import { mergeFindings, type Findings } from '../support/data/result.js';
import { observableFrom, type Observable } from '../support/observable/observable.js';
import { effectiveMass, effectiveMassOfDifferences, fitExponential } from '../support/statistics/exponential.js';
import { combine, type Resampling } from '../support/statistics/resampling.js';
import type { Point } from '../support/statistics/weights.js';
import { curveRows, stability } from '../support/analysis/curves.js';
import {
  defineEstimator,
  fitOn,
  autoFitSettings,
  type Analysis,
  type Description,
  type FitSettings,
} from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';
import { requireNoJumpInSign } from '../support/analysis/sign-change.js';
import { missingConstantWarnings } from '../support/states/missing-constant.js';
import { averagedStates, statesOnRange } from '../support/states/one-correlator.js';
import { givenPriors } from '../support/states/priors.js';
import {
  firstHalf,
  FOLDS,
  forwardHalf,
  signal,
  slicesNeeded,
  tooFewSlices,
  twoPoint,
  type Signal,
  type TwoPoint,
} from '../support/analysis/two-point.js';

/** From C(t) and C(t + 1), and where there is a constant term to remove, C(t + 2). */
export function effectiveMasses(folded: TwoPoint, resampling: Resampling): Point[] {
  const { points, hasConstant } = folded;
  const later = hasConstant ? 2 : 1;
  return points.slice(0, -later).map(({ t, y }, k) => {
    const formula = hasConstant
      ? (here: number, next: number, third: number) =>
          effectiveMassOfDifferences(folded, t, (here - next) / (next - third))
      : (here: number, next: number) => effectiveMass(folded, t, here / next);
    const following = points.slice(k + 1, k + 1 + later).map((point) => point.y);
    return { t, y: combine(formula, resampling.withoutBootstrap(y), ...following) };
  });
}

const describeData = (folded: TwoPoint, resampling: Resampling): Findings => ({
  summary: { part: folded.part, symmetry: folded.symmetry, T: folded.T },
  tables: {
    correlator: curveRows(folded.points, resampling),
    effectiveMass: curveRows(effectiveMasses(folded, resampling), resampling),
  },
  warnings: folded.warnings,
});

/** The ground state of the first channel of `data`. */
export function massAnalysis(
  params: Signal & FitSettings & { constant?: boolean },
  data: Binned,
  resampling: Resampling,
) {
  const folded = twoPoint(data, 0, params, params.range, resampling);
  requireNoJumpInSign(folded, resampling);
  function fitTo(points: Point[]) {
    const problem = tooFewSlices(points.length, slicesNeeded(params.constant));
    if (problem) throw new Failure(problem);
    return fitExponential(points, folded, params, resampling);
  }
  const fit = fitTo(folded.fitted);

  const describe = (): Description => {
    const { rows, warnings } = stability(folded.points, folded.fitted, fitTo, resampling);
    if (resampling.error(fit.value) > fit.value[0] / 3) warnings.push('the mass is less than three errors from zero');
    if (!fit.constant && folded.fitted.some(({ y }) => Math.sign(y[0]) !== Math.sign(fit.amplitude[0])))
      warnings.push('the correlator changes sign within the range');
    return {
      fit: fitOn(fit, params),
      quantities: {
        amplitude: observableFrom(fit.amplitude, resampling),
        ...(fit.constant && { constant: observableFrom(fit.constant, resampling) }),
      },
      ...mergeFindings(describeData(folded, resampling), { tables: { stability: rows }, warnings }),
    };
  };
  return { value: fit.value, amplitude: fit.amplitude, folded, describe };
}

/** A key that is not set is left out, so that a plain fit keeps its recipe. */
const massParams = autoFitSettings.extend({
  ...signal.shape,
  states: z.int().positive().optional(),
  oscillating: z.int().positive().optional(),
  svdCut: z.number().positive().optional(),
  priors: givenPriors.optional(),
  fold: z.enum(FOLDS).optional(),
  forwardOnly: z.literal(true).optional(),
  constant: z.literal(true).optional(),
});

/** The ground state and its amplitude, by whichever fit the keys ask for. */
export function groundState(
  params: z.infer<typeof massParams>,
  data: Binned,
  resampling: Resampling,
): Analysis & { amplitude: Observable; folded: TwoPoint } {
  const { range, states, oscillating, svdCut, priors } = params;
  if (range !== 'auto' && !(states || oscillating || svdCut || priors)) {
    const { value, amplitude, ...rest } = massAnalysis({ ...params, range }, data, resampling);
    return { value: observableFrom(value, resampling), amplitude: observableFrom(amplitude, resampling), ...rest };
  }
  const half = (params.forwardOnly ? forwardHalf : firstHalf)(data.T);
  const folded = twoPoint(data, 0, params, range === 'auto' ? half : range, resampling);
  requireNoJumpInSign(folded, resampling);
  const found =
    range === 'auto'
      ? averagedStates(folded, params, resampling)
      : statesOnRange(folded, { ...params, range }, resampling);
  const { value, ...others } = found.quantities;
  const describe = (): Description => {
    const { fit, ...findings } = found.describe();
    return { fit, quantities: others, ...mergeFindings(describeData(folded, resampling), findings) };
  };
  return { value, amplitude: others.amplitude, folded, describe };
}

export const mass = defineEstimator({
  type: 'mass',
  params: massParams,
  analyse(params, [data], resampling) {
    const { value, folded, describe } = groundState(params, data, resampling);
    return {
      value,
      describe() {
        const description = describe();
        const missing = missingConstantWarnings(folded, value, resampling);
        return { ...description, warnings: [...missing, ...description.warnings] };
      },
    };
  },
});

export const fitMass = fitStage(mass, 6);
