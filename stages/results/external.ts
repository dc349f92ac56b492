import { result } from '../support/data/result.js';
import { budgetOf } from '../support/derived/conclude.js';
import { derivedParams, usedObservables } from '../support/derived/inputs.js';
import { defineStage, many } from '../support/stage.js';

/** Another study's result as it stands, with its budget. */
export const external = defineStage({
  name: 'external',
  version: 2,
  params: derivedParams,
  inputs: { results: many(result) },
  output: result,
  run(params, { results }) {
    const [original] = results;
    const [value] = usedObservables(params, results);
    const budget = budgetOf(value, params.ancestors.length);
    return { ...original, type: 'external', summary: { ...original.summary, budget } };
  },
});
