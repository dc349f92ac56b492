/**
 * A result with the systematic error that its variants give. Each variant is one independent source of error, which all
 * results that name it have in common. So in a ratio of two such results, shifts that are alike cancel.
 */
import { z } from 'zod';
import { COMBINATIONS } from '../../schemas/results/systematic.js';
import { announced, result, tableOf, type Result } from '../support/data/result.js';
import { concludeDerived } from '../support/derived/conclude.js';
import { derivedParams, pathsIn, usedObservables } from '../support/derived/inputs.js';
import { linear } from '../support/observable/apply.js';
import { errorOf } from '../support/observable/covariance.js';
import type { IndependentSource, Observable } from '../support/observable/observable.js';
import { square } from '../support/powers.js';
import { norm, sum } from '../support/statistics/resampling.js';
import { defineStage, many } from '../support/stage.js';

/** The first of `uses` is the result itself, and the others are the same result under each variant. */
const params = derivedParams.extend({
  /** The place of each variant among the ancestors. */
  variants: z.array(z.int()),
  combine: z.enum(COMBINATIONS),
});

/** A number, with the part of its error that comes from variants kept apart. */
interface Split {
  statistical: Observable;
  /** Its shift under each variant, by the variant's place. A number that is made of other `systematic` results has some. */
  shifts: Map<number, number>;
}

function split(observable: Observable, { ancestors }: z.output<typeof params>): Split {
  const others: Observable['shifts'] = new Map();
  const shifts = new Map<number, number>();
  for (const [source, some] of observable.shifts) {
    const place = source.storedAt?.ancestor;
    if (place !== undefined && ancestors[place].isVariant) shifts.set(place, some[0]);
    else others.set(source, some);
  }
  return { statistical: { ...observable, shifts: others }, shifts };
}

/** Adds an independent source of error, with a single variable. */
const withShift = (observable: Observable, source: IndependentSource, shift: number): Observable => ({
  ...observable,
  shifts: new Map(observable.shifts).set(source, Float64Array.of(shift)),
});

/**
 * The error of the difference between two estimates of one number. Each fit has a source of its own for its priors, its
 * SVD cut or its estimated covariance, and nothing says how those of two fits are related. They are taken to be as
 * correlated as the rest of the two errors is. Otherwise a variant that changes next to nothing would get a large error.
 */
function errorOfShift(a: Observable, b: Observable): number {
  const [first, second] = [a, b].map((one) => {
    const isOwn = (source: IndependentSource) => source.cause && !(a.shifts.has(source) && b.shifts.has(source));
    const own = [...one.shifts].flatMap(([source, shifts]) => (isOwn(source) ? norm(shifts) : []));
    const rest = { ...one, shifts: new Map([...one.shifts].filter(([source]) => !isOwn(source))) };
    return { rest, restError: errorOf(rest), ownError: Math.hypot(...own) };
  });
  const ofRest = errorOf(linear(a.value - b.value, [1, -1], [first.rest, second.rest]));
  const product = first.restError * second.restError;
  // This is 2 (1 − ρ), where ρ is the correlation of the rest.
  const decorrelation = product > 0 ? (square(ofRest) - square(first.restError - second.restError)) / product : 2;
  const ofOwn =
    square(first.ownError - second.ownError) + Math.max(0, decorrelation) * first.ownError * second.ownError;
  return Math.hypot(ofRest, Math.sqrt(ofOwn));
}

/** For `largest`, the shifts are scaled down together until they add up to it, so that they keep their proportions. */
function scaleOf(shifts: number[], combine: 'quadrature' | 'largest'): number {
  const total = Math.hypot(...shifts);
  return combine === 'largest' && total > 0 ? Math.max(...shifts.map(Math.abs)) / total : 1;
}

/** Proportional to exp(−(χ² + 2 parameters − 2 points) / 2), where χ² includes the priors (Jay and Neil, arXiv:2008.01069). */
function akaikeWeights(curves: Result[]): number[] {
  const criteria = curves.map((curve) => {
    const { chi2, parameters } = curve.summary;
    return Number(chi2) + 2 * pathsIn(parameters).length - 2 * tableOf(curve, 'points').length;
  });
  const least = Math.min(...criteria);
  const weights = criteria.map((criterion) => Math.exp((least - criterion) / 2));
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/**
 * The weighted mean of some fits. Its statistical variance is the mean of theirs, and its systematic variance is the
 * spread of their values. `ownShift` is the share of the first fit in that spread, since that fit is no variant.
 */
function modelAverage(fits: Split[], weights: number[], places: number[]) {
  const observables = fits.map(({ statistical }) => statistical);
  const value = sum(observables.map((one, k) => weights[k] * one.value));
  const mean = linear(value, weights, observables);
  const meanVariance = sum(observables.map((one, k) => weights[k] * square(errorOf(one))));
  const excess = Math.sqrt(Math.max(0, meanVariance - square(errorOf(mean))));

  const shifts = new Map<number, number>();
  for (const [k, fit] of fits.entries())
    for (const [place, shift] of fit.shifts) shifts.set(place, (shifts.get(place) ?? 0) + weights[k] * shift);
  const [ownShift, ...spread] = observables.map((one, k) => Math.sqrt(weights[k]) * (one.value - value));
  for (const [k, place] of places.entries()) {
    const earlier = shifts.get(place) ?? 0;
    shifts.set(place, Math.sign(earlier || spread[k]) * Math.hypot(earlier, spread[k]));
  }
  return { statistical: withShift(mean, { cause: 'models' }, excess), shifts, ownShift };
}

export const systematic = defineStage({
  name: 'systematic',
  version: 1,
  params,
  inputs: { results: many(result) },
  output: result,
  run(given, { results }, context) {
    const { variants: places, combine, uses } = given;
    const all = usedObservables(given, results).map((observable) => split(observable, given));
    const [base, ...varied] = all;
    const variants = varied.map(({ statistical, shifts }, k) => {
      // A variant of another study may have the same name. Then the two are one, and are made together.
      const value = statistical.value + (shifts.get(places[k]) ?? 0);
      const shiftError = errorOfShift(statistical, base.statistical);
      return { value, error: errorOf(statistical), shift: value - base.statistical.value, shiftError };
    });

    let combined: Split & { ownShift?: number };
    let weights: number[] | undefined;
    if (combine === 'aic') {
      weights = akaikeWeights(uses.map((use) => results[use.result]));
      combined = modelAverage(all, weights, places);
    } else {
      const shifts = variants.map(({ shift }) => shift);
      const scale = scaleOf(shifts, combine);
      // These replace any shifts that the result has under the same variants, so that none counts twice.
      const own = places.map((place, k) => [place, scale * shifts[k]] as const);
      combined = { statistical: base.statistical, shifts: new Map([...base.shifts, ...own]) };
    }

    const { shifts, ownShift = 0 } = combined;
    let value = ownShift ? withShift(combined.statistical, { cause: 'models' }, ownShift) : combined.statistical;
    for (const [ancestor, shift] of shifts) value = withShift(value, { storedAt: { ancestor, place: 0 } }, shift);
    const summary = {
      error: errorOf(value),
      statistical: errorOf(combined.statistical),
      systematic: Math.hypot(ownShift, ...shifts.values()),
      combine,
      unvaried: {
        value: base.statistical.value,
        error: errorOf(base.statistical),
        ...(weights && { weight: weights[0] }),
      },
      variants: variants.map((variant, k) => ({ ...variant, ...(weights && { weight: weights[k + 1] }) })),
    };
    const derived = { type: 'systematic', value, findings: { summary } };
    return announced(concludeDerived(derived, [base.statistical], given), context);
  },
});
