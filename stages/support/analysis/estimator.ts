/** The shape that all fits share, so that a scan can repeat any of them. */
import { z } from 'zod';
import type { Json } from '../../../schemas/artifact.js';
import { Failure } from '../../../schemas/errors.js';
import { binCount, type Binned } from '../data/binned.js';
import type { Row } from '../data/result.js';
import { Resampling, type Bootstrap, type Sampled } from '../statistics/resampling.js';
import type { Fit } from '../statistics/weights.js';

export const timeRange = z.tuple([z.int(), z.int()]);
export type TimeRange = z.infer<typeof timeRange>;

/** Where and how a curve is fitted. */
export const window = z.object({ range: timeRange, correlated: z.boolean() });
export type Window = z.infer<typeof window>;

/** Null stands for the jackknife. */
export const bootstrap = z.object({ samples: z.int().positive(), seed: z.int() }).nullable();

/** All that a result holds beside its value. */
export interface Description {
  /** The fit whose χ² is quoted. */
  fit?: Fit & Window;
  /** `warnings` speak of its χ² already. */
  warnedOfFit?: boolean;
  /** Each becomes `name` and `nameError` in the summary, and has its samples stored. */
  quantities?: Record<string, Sampled>;
  /** Further samples to store, under names of their own. */
  resampled?: Record<string, Sampled>;
  summary?: Record<string, Json>;
  tables: Record<string, Row[]>;
  warnings: string[];
}

export interface Analysis {
  value: Sampled;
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

/** Runs an estimator on correlators whose bins hold the same trajectories, so that their samples belong together. */
export function estimate<Params extends z.ZodObject>(
  estimator: Estimator<Params>,
  params: z.output<Params>,
  data: Binned[],
  draws: Bootstrap | null = null,
) {
  if (new Set(data.map(({ size, trajectories }) => `${size}:${trajectories.join()}`)).size > 1)
    throw new Failure('the correlators cover different trajectories; select those in common with `trajectories`');
  const resampling = new Resampling(binCount(data[0]), draws);
  const analysis = estimator.analyse(params, data, resampling);
  if (!resampling.isDefined(analysis.value))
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
