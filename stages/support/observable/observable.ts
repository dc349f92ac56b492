/**
 * The one type for a number with an error, whether it is fitted or derived. pyerrors' `Obs` is the model. A vector or a
 * matrix is an array of observables, which keep their correlations by sharing resamplings and sources.
 */
import type { Resampling, Sampled } from '../statistics/resampling.js';

/**
 * Why part of an error is in no sample: the widths of priors, the variance that an svdCut adds, the spread of the fits
 * in a model average, or the noise of the estimated covariance that weights a curve.
 */
export const CAUSES = ['priors', 'svdCut', 'models', 'covariance'] as const;
export type Cause = (typeof CAUSES)[number];

/**
 * Something that varies independently of the configurations and of every other source, such as a constant or the priors
 * of one fit. It consists of one or more standard normal variables. Sources are compared by identity.
 */
export interface IndependentSource {
  /** Absent for the result's own error, such as that of a constant. */
  cause?: Cause;
  /** Set if the number comes from an ensemble, but has no samples to show how it is correlated with that ensemble. */
  lacksSamples?: true;
  /** For a source of an earlier result: the place of that result among the ancestors, and of the source in it. */
  storedAt?: { ancestor: number; place: number };
}

export interface Observable {
  value: number;
  /**
   * Its resampled values, for each way in which the fits behind it were binned and resampled. On each, all else is held
   * fixed. The resampling says which ensemble and configurations these are, and gives the fluctuation on each of them.
   */
  samples: Map<Resampling, Sampled>;
  /** For each source, how far the value moves when each variable of that source moves by one standard deviation. */
  shifts: Map<IndependentSource, Float64Array>;
}

/** A quantity that has been computed on every sample of one resampling. */
export const observableFrom = (
  sampled: Sampled,
  resampling: Resampling,
  shifts: Iterable<[IndependentSource, Float64Array]> = [],
): Observable => ({ value: sampled[0], samples: new Map([[resampling, sampled]]), shifts: new Map(shifts) });

export const observablesFrom = (quantities: Record<string, Sampled>, resampling: Resampling) =>
  Object.fromEntries(Object.entries(quantities).map(([name, sampled]) => [name, observableFrom(sampled, resampling)]));

/** A number whose error is independent of all else. */
export function independent(value: number, error: number, source: IndependentSource = {}): Observable {
  const shifts = new Map<IndependentSource, Float64Array>();
  if (error > 0) shifts.set(source, Float64Array.of(error));
  return { value, samples: new Map(), shifts };
}

/** Its values on the samples of one resampling, which are all equal if it does not depend on that resampling. */
export const sampledOn = ({ value, samples }: Observable, resampling: Resampling): Sampled =>
  samples.get(resampling) ?? resampling.constant(value);

/** Whether it is a number on the whole ensemble and on every jackknife sample. */
export const isDefined = ({ value, samples }: Observable) =>
  Number.isFinite(value) && [...samples].every(([resampling, sampled]) => resampling.isDefined(sampled));

export const resamplingsOf = (observables: Observable[]) => [
  ...new Set(observables.flatMap(({ samples }) => [...samples.keys()])),
];

/** The resampling of observables that have exactly one between them, so that their samples belong together one by one. */
export function commonResampling(observables: Observable[]): Resampling | undefined {
  const all = resamplingsOf(observables);
  return all.length === 1 ? all[0] : undefined;
}

/** Its shifts under all the sources that have this cause. */
export const shiftsFrom = ({ shifts }: Observable, cause: Cause) =>
  Float64Array.from([...shifts].flatMap(([source, some]) => (source.cause === cause ? [...some] : [])));
