/** The shape that all fits share, so that a scan can repeat any of them. */
import { z } from 'zod';
import type { Json } from '../../../schemas/artifact.js';
import { Failure } from '../../../schemas/errors.js';
import type { Binned } from '../data/binned.js';
import { configurationKeys } from '../data/configurations.js';
import type { Row } from '../data/result.js';
import { isDefined, type Observable } from '../observable/observable.js';
import { GammaResampling } from '../statistics/gamma.js';
import { Propagation, Resampling } from '../statistics/resampling.js';
import { COVARIANCES, type Fit } from '../statistics/weights.js';
import { needsSamples } from './average.js';

export const timeRange = z.tuple([z.int(), z.int()]);
export type TimeRange = z.infer<typeof timeRange>;

/** Where and how a curve is fitted. */
export const fitSettings = z.object({
  range: timeRange,
  correlated: z.boolean(),
  covariance: z.enum(COVARIANCES).default('fixed'),
});
export type FitSettings = z.infer<typeof fitSettings>;

/** The same, where the range may be left to a model average. */
export const autoFitSettings = fitSettings.extend({ range: z.union([timeRange, z.literal('auto')]) });
export type AutoFitSettings = z.infer<typeof autoFitSettings>;

/** A fit, with where and how it was made. */
export const fitOn = (fit: Fit, { range, correlated, covariance }: FitSettings) => ({
  ...fit,
  range,
  correlated,
  covariance,
});

/** How errors are found: by the jackknife, unless one of these is set. */
export const errorParams = z.object({
  bootstrap: z.object({ samples: z.int().positive(), seed: z.int() }).nullable().default(null),
  gamma: z.boolean().default(false),
});
export type ErrorParams = Partial<z.infer<typeof errorParams>>;

/** All that a result holds beside its value. */
export interface Description {
  /** The fit whose χ² is quoted. */
  fit?: Fit & Omit<FitSettings, 'range'> & Partial<FitSettings>;
  /** `warnings` speak of its χ² already. */
  warnedOfFit?: boolean;
  /** The summary and `warnings` speak of the autocorrelation already. */
  warnedOfAutocorrelation?: boolean;
  /** Each becomes `name` and `nameError` in the summary. It is stored, and tested as the value is. */
  quantities?: Record<string, Observable>;
  /** The same for the numbers that `summary` holds already, by their paths in it, such as `points.0.q2`. */
  nested?: Record<string, Observable>;
  summary?: Record<string, Json>;
  tables: Record<string, Row[]>;
  warnings: string[];
}

export interface Analysis {
  value: Observable;
  /** Costs many more fits, so scans leave it uncalled. */
  describe(): Description;
}

export interface Estimator<Params extends z.ZodObject = z.ZodObject> {
  /** The result's `type` in a study. */
  type: string;
  params: Params;
  analyse(params: z.output<Params>, data: Binned[], resampling: Resampling): Analysis;
}

export const defineEstimator = <Params extends z.ZodObject>(estimator: Estimator<Params>) => estimator;

export function resamplingOf(data: Binned[], { bootstrap = null, gamma }: ErrorParams = {}): Resampling {
  if (new Set(data.map((one) => `${one.size} ${one.standIns} ${configurationKeys(one).join()}`)).size > 1)
    throw new Failure('the correlators cover different trajectories; select those in common with `trajectories`');
  const [{ trajectories, replicas, weights, size, standIns }] = data;
  if (data.some((one) => String(one.weights) !== String(weights)))
    throw new Failure('the correlators are not reweighted alike; give all of their imports the same weights');
  const binning = { trajectories, replicas, weights, size };
  if (!standIns) return gamma ? new GammaResampling(binning) : new Resampling(binning, bootstrap);
  if (gamma || bootstrap) throw new Failure(needsSamples(gamma ? 'the Γ method' : 'a bootstrap'));
  return new Propagation(binning);
}

/** Runs an estimator on correlators whose bins hold the same trajectories, so that their samples belong together. */
export function estimate<Params extends z.ZodObject>(
  estimator: Estimator<Params>,
  params: z.output<Params>,
  data: Binned[],
  errors: ErrorParams = {},
) {
  const resampling = resamplingOf(data, errors);
  const analysis = estimator.analyse(params, data, resampling);
  if (!isDefined(analysis.value))
    throw new Failure('the result is not a number on every jackknife sample; move the range or add configurations');
  return { ...analysis, resampling };
}

/** The value of a fit that may well be impossible, such as one of a scan; undefined if it fails. */
export function attempt<Value>(fit: () => Value): Value | undefined {
  try {
    return fit();
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}
