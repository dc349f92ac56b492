import { result } from '../support/data/result.js';
import { concludeDerived } from '../support/derived/conclude.js';
import { Lineage, lineageParams } from '../support/derived/lineage.js';
import { defineStage, many } from '../support/stage.js';

/** Another study's result as it stands, with its budget. */
export const external = defineStage({
  name: 'external',
  version: 1,
  params: lineageParams,
  inputs: { ancestors: many(result) },
  output: result,
  run(params, { ancestors }) {
    const lineage = new Lineage(params, ancestors);
    const original = ancestors[params.uses[0].result];
    const { budget } = concludeDerived(lineage, { value: { value: lineage.values[0], gradient: [1] } }).summary;
    return { ...original, type: 'external', summary: { ...original.summary, budget } };
  },
});
