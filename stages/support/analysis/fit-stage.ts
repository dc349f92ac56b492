/** Makes an estimator into a stage: binned correlators in, a result out. */
import { z } from 'zod';
import { binned } from '../data/binned.js';
import { announced, result } from '../data/result.js';
import { defineStage, many } from '../stage.js';
import { conclude } from './conclude.js';
import { errorParams, estimate, type Estimator } from './estimator.js';

export function fitStage<Params extends z.ZodObject>(estimator: Estimator<Params>, version: number) {
  const stage = defineStage({
    name: `fit.${estimator.type}`,
    version,
    params: (estimator.params as z.ZodObject).extend(errorParams.shape),
    inputs: { data: many(binned) },
    output: result,
    run(params, { data }, context) {
      const found = estimate(estimator, params as z.output<Params>, data, errorParams.parse(params));
      return announced(conclude(estimator.type, found, found.describe()), context);
    },
  });
  return { ...stage, estimator };
}
export type FitStage<Params extends z.ZodObject = z.ZodObject> = ReturnType<typeof fitStage<Params>>;
