import { Failure } from '../../schemas/errors.js';
import type { Binned } from '../support/data/binned.js';
import { effectiveMass, fitExponential } from '../support/statistics/exponential.js';
import { combine, type Resampling } from '../support/statistics/resampling.js';
import type { Point } from '../support/statistics/weights.js';
import { curveRows, stability } from '../support/analysis/curves.js';
import { defineEstimator, fitOn, window, type Description, type Window } from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';
import { signal, tooFewSlices, twoPoint, type Signal, type TwoPoint } from '../support/analysis/two-point.js';

export const effectiveMasses = (folded: TwoPoint, resampling: Resampling): Point[] =>
  folded.points.slice(0, -1).map(({ t, y }, k) => ({
    t,
    y: combine(
      (here, next) => effectiveMass(folded, t, here / next),
      resampling.withoutBootstrap(y),
      folded.points[k + 1].y,
    ),
  }));

/** The ground state of the first channel of `data`. */
export function massAnalysis(params: Signal & Window, data: Binned, resampling: Resampling) {
  const folded = twoPoint(data, 0, params, params.range, resampling);
  const problem = tooFewSlices(folded.fitted.length, 2);
  if (problem) throw new Failure(problem);
  const fitTo = (points: Point[]) => fitExponential(points, folded, params, resampling);
  const fit = fitTo(folded.fitted);

  const describe = (): Description => {
    const { rows, warnings } = stability(folded.points, folded.fitted, fitTo, resampling);
    if (resampling.error(fit.value) > fit.value[0] / 3) warnings.push('the mass is less than three errors from zero');
    if (folded.fitted.some(({ y }) => Math.sign(y[0]) !== Math.sign(fit.amplitude[0])))
      warnings.push('the correlator changes sign within the range');
    return {
      fit: fitOn(fit, params),
      quantities: { amplitude: fit.amplitude },
      summary: { part: folded.part, symmetry: folded.symmetry, T: folded.T },
      tables: {
        correlator: curveRows(folded.points, resampling),
        effectiveMass: curveRows(effectiveMasses(folded, resampling), resampling),
        stability: rows,
      },
      warnings: [...folded.warnings, ...warnings],
    };
  };
  return { value: fit.value, amplitude: fit.amplitude, folded, describe };
}

export const mass = defineEstimator({
  type: 'mass',
  params: window.extend(signal.shape),
  analyse: (params, [data], resampling) => massAnalysis(params, data, resampling),
});

export const fitMass = fitStage(mass, 2);
