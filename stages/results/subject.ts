/** The fit that a scan repeats. */
import { z } from 'zod';
import type { Binned } from '../support/data/binned.js';
import { estimate, type Estimator } from '../support/analysis/estimator.js';
import { fitMass } from './mass.js';
import { fitCorrelator } from './correlator.js';
import { fitBk } from './bk.js';
import { fitResidualMass } from './residual-mass.js';
import { fitDecayConstant } from './decay-constant.js';
import { fitFormFactor } from './form-factor/index.js';
import type { Bootstrap } from '../support/statistics/resampling.js';

const fits = [fitBk, fitCorrelator, fitDecayConstant, fitFormFactor, fitMass, fitResidualMass];
const estimators = new Map<string, Estimator>(fits.map(({ estimator }) => [estimator.type, estimator]));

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
