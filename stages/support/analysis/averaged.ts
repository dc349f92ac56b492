/** What `range: auto` is for masses and plateaus alike. */
import type { Row } from '../data/result.js';
import { plottedError } from '../observable/covariance.js';
import { averageOf, weigh, type Candidate } from '../statistics/model-average.js';
import type { Resampling } from '../statistics/resampling.js';
import type { Weighting } from '../statistics/weights.js';
import { fitOn, type AutoFitSettings, type TimeRange } from './estimator.js';

export interface RangeFit extends Candidate {
  range: TimeRange;
  states: number;
}

/** The bins that a correlated average needs, for its shortest fits. */
export const FEWEST_BINS_TO_AVERAGE = 8;

/** A covariance of more slices than a third of the bins is too noisy to judge a fit by. */
export const mostSlices = ({ correlated, svdCut }: Weighting, { bins }: Resampling) =>
  correlated && !svdCut ? Math.max(6, Math.floor(bins / 3)) : Infinity;

/** The range, the states and the χ² that are quoted are those of the `leading` fit, which has the largest weight. */
export function averageOverRanges<One extends RangeFit>(
  candidates: One[],
  names: string[],
  settings: AutoFitSettings,
  resampling: Resampling,
) {
  const fits = weigh(candidates, settings.correlated, resampling);
  const leading = fits.reduce((best, one) => (one.weight > best.weight ? one : best));
  const rows = (): Row[] =>
    fits.map(({ range: [start, end], states, quantities: { value }, fit: { chi2, dof }, weight }) => ({
      ...{ start, end, states, value: value.value, error: plottedError(value) },
      ...{ chi2, dof, weight },
    }));
  const describe = () => ({
    fit: fitOn(leading.fit, { ...settings, range: leading.range }),
    summary: { models: fits.length, states: leading.states, leadingWeight: leading.weight },
    tables: { models: rows() },
  });
  return { quantities: averageOf(fits, names, resampling), leading, describe };
}
