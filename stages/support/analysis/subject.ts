/** The fit that a scan repeats. */
import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import type { Binned } from '../data/binned.js';
import type { Stage } from '../stage.js';
import type { Bootstrap } from '../statistics/resampling.js';
import { estimate, type Estimator } from './estimator.js';

/** A fit's stage, as a scan needs it. Scans are given the list, and so know no fit by name. */
export type Repeatable = Stage & { estimator: Estimator };

export const subject = z.object({ type: z.string(), params: z.record(z.string(), z.json()) });
export type Subject = z.infer<typeof subject>;

/** The fit as a function of its data. */
export function repeated(fits: Repeatable[], { type, params }: Subject) {
  const estimator = fits.find((fit) => fit.estimator.type === type)?.estimator;
  if (!estimator) throw new Failure(`this zedtwo has no fit of the type ${type}`);
  const parsed = estimator.params.parse(params);
  return {
    estimate: (data: Binned[], bootstrap: Bootstrap | null = null) => estimate(estimator, parsed, data, bootstrap),
    analyse: estimator.analyse.bind(estimator, parsed),
  };
}
export type Repeated = ReturnType<typeof repeated>;
