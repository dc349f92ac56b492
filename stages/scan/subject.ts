/** The fit that a scan repeats. */
import { z } from 'zod';
import type { Binned } from '../bin/binned.js';
import { estimate, type Estimator } from '../fit/estimator.js';
import * as fits from '../fit/index.js';
import type { Bootstrap } from '../statistics/resampling.js';

const estimators = new Map<string, Estimator>(Object.values(fits).map(({ estimator }) => [estimator.type, estimator]));

export const subject = z.object({ type: z.enum([...estimators.keys()]), params: z.record(z.string(), z.json()) });
export type Subject = z.infer<typeof subject>;

/** The fit as a function of its data. */
export function repeatable({ type, params }: Subject) {
  const estimator = estimators.get(type) as Estimator;
  const parsed = estimator.params.parse(params);
  return {
    estimate: (data: Binned[], bootstrap: Bootstrap | null = null) => estimate(estimator, parsed, data, bootstrap),
    analyse: estimator.analyse.bind(estimator, parsed),
  };
}
export type Repeatable = ReturnType<typeof repeatable>;
