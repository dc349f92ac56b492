/** The fit that a scan repeats. */
import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import type { Binned } from '../data/binned.js';
import type { Stage } from '../stage.js';
import { estimate, type ErrorParams, type Estimator } from './estimator.js';

/** A fit's stage, as a scan needs it. Scans are given the list, and so know no fit by name. */
export type Repeatable = Stage & { estimator: Estimator };

/** `version` is that of the fit's stage, so that whatever makes a stored fit stale makes its scans stale too. */
export const subject = z.object({ type: z.string(), version: z.int(), params: z.record(z.string(), z.json()) });
export type Subject = z.infer<typeof subject>;

/** The fit as a function of its data. */
export function repeated(fits: Repeatable[], { type, version, params }: Subject) {
  const estimator = fits.find((fit) => fit.estimator.type === type && fit.version === version)?.estimator;
  if (!estimator)
    throw new Failure(`this zedtwo has no fit of the type ${type} in version ${version}; run the study again`);
  const parsed = estimator.params.parse(params);
  return {
    estimate: (data: Binned[], errors?: ErrorParams) => estimate(estimator, parsed, data, errors),
    analyse: estimator.analyse.bind(estimator, parsed),
  };
}
export type Repeated = ReturnType<typeof repeated>;
