/** One stage for each estimator: binned correlators in, a result out. */
import { z } from 'zod';
import { binned } from '../bin/binned.js';
import { announced, result } from '../data/result.js';
import { defineStage, many } from '../stage.js';
import { bk } from './bk.js';
import { conclude } from './conclude.js';
import { correlator } from './correlator.js';
import { decayConstant } from './decay-constant.js';
import { bootstrap, estimate, type Estimator } from './estimator.js';
import { formFactor } from './form-factor/index.js';
import { mass } from './mass.js';
import { residualMass } from './residual-mass.js';

function fitStage<Params extends z.ZodObject>(estimator: Estimator<Params>) {
  const stage = defineStage({
    name: `fit.${estimator.type}`,
    version: 1,
    params: (estimator.params as z.ZodObject).extend({ bootstrap }),
    inputs: { data: many(binned) },
    output: result,
    run(params, { data }, context) {
      const found = estimate(estimator, params as z.output<Params>, data, bootstrap.parse(params.bootstrap));
      return announced(conclude(estimator.type, found, found.describe(), data[0]), context);
    },
  });
  return { ...stage, estimator };
}
export type FitStage<Params extends z.ZodObject = z.ZodObject> = ReturnType<typeof fitStage<Params>>;

export const fitMass = fitStage(mass);
export const fitCorrelator = fitStage(correlator);
export const fitBk = fitStage(bk);
export const fitResidualMass = fitStage(residualMass);
export const fitDecayConstant = fitStage(decayConstant);
export const fitFormFactor = fitStage(formFactor);
