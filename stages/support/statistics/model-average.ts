/**
 * Model averages (Jay and Neil, arXiv:2008.01069). A fit weighs exp(−(χ² + 2 parameters + 2 slices left out) / 2), and
 * the variance is the mean variance plus the spread of the values.
 */
import { Failure } from '../../../schemas/errors.js';
import { withSource } from '../observable/apply.js';
import {
  CAUSES,
  observableFrom,
  sampledOn,
  shiftsFrom,
  type Cause,
  type Observable,
} from '../observable/observable.js';
import { pValue } from './chi-square.js';
import { goodnessOf } from './goodness.js';
import type { Posterior } from './posterior.js';
import { dot, jackknifeFluctuations, norm, sum, type Resampling } from './resampling.js';
import { fallingRoot } from './roots.js';
import type { Fit } from './weights.js';

export interface Candidate extends Pick<Posterior, 'priorChi2'> {
  /** `value` is the one that is averaged above all. */
  quantities: Record<string, Observable>;
  fit: Fit;
  parameterCount: number;
}

/** A fit of a smaller share changes no digit that matters. */
const NEGLIGIBLE = 1e-7;
const LARGEST_CHI2 = 1e3;

/**
 * The weights hold for a χ² that follows its textbook distribution. That of an uncorrelated fit, of few bins or of an
 * svdCut does not, so it is replaced by the χ² that has the same p-value.
 */
function textbookChi2(fit: Fit, correlated: boolean, resampling: Resampling): number {
  const goodness = goodnessOf(fit, correlated, resampling);
  if (!goodness) return fit.chi2;
  if (goodness.pValue > 1 - 1e-6) return 0;
  const target = Math.log(goodness.pValue);
  const found = fallingRoot((chi2) => Math.log(pValue(chi2, fit.dof)) - target, fit.dof, 1e-14, LARGEST_CHI2);
  return Number.isNaN(found) ? LARGEST_CHI2 + fit.chi2 / goodness.expectedChi2 : found;
}

export function weigh<One extends Candidate>(candidates: One[], correlated: boolean, resampling: Resampling) {
  if (candidates.length === 0)
    throw new Failure('range: auto finds no range that can be fitted; add configurations, or give a range');
  const criteria = candidates.map(
    ({ fit, priorChi2, parameterCount }) =>
      textbookChi2(fit, correlated, resampling) + priorChi2 + 2 * parameterCount - 2 * fit.slices,
  );
  const weights = criteria.map((criterion) => Math.exp((Math.min(...criteria) - criterion) / 2));
  return candidates.map((one, k) => ({ ...one, criterion: criteria[k], weight: weights[k] / sum(weights) }));
}

/**
 * Each quantity is averaged over the fits that have it. The samples are the weighted means of theirs. What the mean
 * variance exceeds that by is, with the spread, the error from the choice of model.
 */
export function averageOf(fits: (Candidate & { criterion: number })[], names: string[], resampling: Resampling) {
  const averaged = names.flatMap((name) => {
    const least = Math.min(...fits.map(({ quantities, criterion }) => (quantities[name] ? criterion : Infinity)));
    if (least === Infinity) return [];
    const raw = fits.map(({ quantities, criterion }) => (quantities[name] ? Math.exp((least - criterion) / 2) : 0));
    const kept = raw.map((weight) => (weight > NEGLIGIBLE ? weight : 0));
    const weights = kept.map((weight) => weight / sum(kept));
    const used = fits.flatMap((fit, m) =>
      weights[m] ? [{ of: sampledOn(fit.quantities[name], resampling), weight: weights[m] }] : [],
    );
    const value = used[0].of.map((_, k) => used.reduce((total, { of, weight }) => total + weight * of[k], 0));
    // In units of the quantity, so that no product underflows.
    return [{ name, weights, value, unit: norm(resampling.withoutBootstrap(value)) || 1 }];
  });
  const zeros = () => averaged.map(() => averaged.map(() => 0));
  const covariances: Partial<Record<Cause, number[][]>> = {};
  for (const [m, { quantities }] of fits.entries()) {
    if (averaged.every(({ weights }) => !weights[m])) continue;
    const scales = averaged.map(({ weights, unit }) => Math.sqrt(weights[m]) / unit);
    const add = (cause: Cause, element: (j: number, k: number) => number) =>
      (covariances[cause] = (covariances[cause] ?? zeros()).map((row, j) => row.map((x, k) => x + element(j, k))));
    const offsets = averaged.map(({ name, value }, j) => {
      const own = scales[j] ? sampledOn(quantities[name], resampling) : value;
      return resampling.withoutBootstrap(value).map((x, k) => scales[j] * (own[k] - x));
    });
    const { matrix } = resampling.covariance(
      offsets.map((offset) => jackknifeFluctuations(resampling.jackknife(offset))),
    );
    add('models', (j, k) => offsets[j][0] * offsets[k][0] + (matrix[j][k] || 0));
    for (const cause of CAUSES) {
      const shifts = averaged.map(({ name }, j) =>
        quantities[name] ? shiftsFrom(quantities[name], cause).map((x) => x * scales[j]) : new Float64Array(),
      );
      const product = (j: number, k: number) => (shifts[k].length > 0 ? dot(shifts[j], shifts[k]) : 0);
      if (shifts.some(({ length }) => length > 0)) add(cause, product);
    }
  }
  const units = averaged.map(({ unit }) => unit);
  let observables = averaged.map(({ value }) => observableFrom(value, resampling));
  for (const cause of CAUSES) {
    const covariance = covariances[cause];
    if (covariance) observables = withSource(observables, { cause }, covariance, units);
  }
  return Object.fromEntries(averaged.map(({ name }, j) => [name, observables[j]]));
}
