/** The matching of an RI/SMOM scheme to MS-bar. Its scales and its coupling are formulas of other results. */
import { z } from 'zod';
import { mapValues } from '../../../schemas/collections.js';
import { Failure } from '../../../schemas/errors.js';
import { SCHEMES } from '../../../schemas/results/scheme.js';
import { withErrors } from '../../support/analysis/conclude.js';
import { announced, result, resultNumbers } from '../../support/data/result.js';
import { concludeDerived } from '../../support/derived/conclude.js';
import { evaluate, formula } from '../../support/derived/formula.js';
import { derivedParams, usedObservables } from '../../support/derived/inputs.js';
import { applyArray } from '../../support/observable/apply.js';
import { defineStage, many } from '../../support/stage.js';
import { factorsFor, INPUTS, ORDERS, QUANTITIES, type Inputs } from './factors.js';
import { problemWith, warningsAbout } from './limits.js';

export const matching = defineStage({
  name: 'matching',
  version: 1,
  params: derivedParams.extend({
    scheme: z.enum(SCHEMES),
    flavours: z.int(),
    formulas: z.record(z.enum(INPUTS), formula),
  }),
  inputs: { results: many(resultNumbers) },
  output: result,
  run(params, { results }, context) {
    const { scheme, flavours, formulas } = params;
    const used = usedObservables(params, results);
    const inputsAt = (values: number[]) => mapValues(formulas, (steps) => evaluate(steps, values)) as Inputs;
    const central = inputsAt(used.map(({ value }) => value));
    const problem = problemWith(central, flavours);
    if (problem) throw new Failure(`${problem.key.join('.')}: ${problem.message}`);

    const outputs = applyArray((values) => {
      const factors = factorsFor(scheme, flavours, inputsAt(values));
      return QUANTITIES.map((name) => factors[name]);
    }, used);
    const others = Object.fromEntries(QUANTITIES.map((name, k) => [name, outputs[k]]));
    const findings = {
      summary: { scheme, flavours, ...withErrors(others), orders: ORDERS },
      warnings: warningsAbout(central, flavours),
    };
    return announced(concludeDerived({ type: 'matching', value: others.ZBK, others, findings }, used, params), context);
  },
});
