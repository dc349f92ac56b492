/**
 * The ground state of two correlators from one source S: to a local operator X, and to S itself. Their amplitudes are
 * A_XS = Z_X Z_S / 2m and A_SS = Z_S² / 2m, so A_XS² / A_SS is that of X at both ends.
 */
import { curveRows, stability } from '../../support/analysis/curves.js';
import { fitOn, type Analysis, type AutoFitSettings, type FitSettings } from '../../support/analysis/estimator.js';
import { firstHalf, PSEUDOSCALAR, twoPoint, type Signal, type TwoPoint } from '../../support/analysis/two-point.js';
import type { Binned } from '../../support/data/binned.js';
import { mergeFindings, type Findings } from '../../support/data/result.js';
import { observableFrom, type Observable } from '../../support/observable/observable.js';
import { averagedStates } from '../../support/states/one-correlator.js';
import { fitExponentials } from '../../support/statistics/exponential.js';
import { combine, type Resampling } from '../../support/statistics/resampling.js';
import type { Point } from '../../support/statistics/weights.js';
import { effectiveMasses } from '../mass.js';

type Ground = Analysis & { amplitude: Observable };

function onRange([local, matching]: TwoPoint[], settings: FitSettings, resampling: Resampling): Ground {
  /** These points of the matching correlator, and the local one's on the same slices and samples. */
  function fitTo(points: Point[]) {
    const beside = local.points
      .filter(({ t }) => points.some((point) => point.t === t))
      .map(({ t, y }) => ({ t, y: y.subarray(0, points[0].y.length) }));
    const curves = [
      { points: beside, model: local },
      { points, model: matching },
    ];
    return fitExponentials(curves, settings, resampling);
  }
  const fit = fitTo(matching.fitted);
  const amplitude = combine((XS, SS) => XS * (XS / SS), ...fit.amplitudes);
  return {
    value: observableFrom(fit.value, resampling),
    amplitude: observableFrom(amplitude, resampling),
    describe() {
      const { rows, warnings } = stability(matching.points, matching.fitted, fitTo, resampling);
      if (resampling.error(fit.value) > fit.value[0] / 3) warnings.push('the mass is less than three errors from zero');
      return { fit: fitOn(fit, settings), tables: { stability: rows }, warnings };
    },
  };
}

function averaged([local, matching]: TwoPoint[], settings: AutoFitSettings, resampling: Resampling): Ground {
  const { quantities, describe } = averagedStates(local, settings, resampling, matching);
  return { value: quantities.value, amplitude: quantities.amplitude, describe };
}

const describeData = ([local, matching]: TwoPoint[], resampling: Resampling): Findings => ({
  summary: { part: matching.part, symmetry: matching.symmetry, T: matching.T },
  tables: {
    correlator: curveRows(local.points, resampling),
    effectiveMass: curveRows(effectiveMasses(local, resampling), resampling),
    matchingCorrelator: curveRows(matching.points, resampling),
    matchingEffectiveMass: curveRows(effectiveMasses(matching, resampling), resampling),
  },
  warnings: [...new Set([...local.symmetryWarnings, ...matching.warnings])],
});

/** `signal` is that of X, which is first in `data`. */
export function groundOfTwoSinks(
  settings: AutoFitSettings,
  signal: Signal,
  data: Binned[],
  resampling: Resampling,
): Ground {
  const { range } = settings;
  const slices = range === 'auto' ? firstHalf(data[0].T) : range;
  const folded = [signal, PSEUDOSCALAR].map((one, k) => twoPoint(data[k], 0, one, slices, resampling));
  const ground =
    range === 'auto' ? averaged(folded, settings, resampling) : onRange(folded, { ...settings, range }, resampling);
  return {
    ...ground,
    describe() {
      const { fit, ...findings } = ground.describe();
      return { fit, ...mergeFindings(describeData(folded, resampling), findings) };
    },
  };
}
