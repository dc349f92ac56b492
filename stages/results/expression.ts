/** A formula of other results. */
import { Failure } from '../../schemas/errors.js';
import { announced, result, tableDatasets } from '../support/data/result.js';
import { concludeDerived } from '../support/derived/conclude.js';
import { differentiate, evaluate, formula, type Formula, type Slope } from '../support/derived/formula.js';
import { covarianceOf, Lineage, lineageParams } from '../support/derived/lineage.js';
import { defineStage, many } from '../support/stage.js';

/** A second-order term of this share of the error makes the first-order one a poor guide. */
const BENT = 0.3;
/** Where inputs cancel, the first-order terms before that give the scale: below this share of them, nothing is bent. */
const SLIGHT = 0.1;

/** Moves each input by its error, and the others as far as they are correlated with it. */
function bendWarnings(steps: Formula, { values, dependences }: Lineage, { value, gradient }: Slope, error: number) {
  const covariance = covarianceOf(dependences);
  const uncancelled = Math.max(...gradient.map((slope, k) => Math.abs(slope) * Math.sqrt(covariance[k][k])));
  const allowed = Math.max(BENT * error, SLIGHT * uncancelled, 1e-12 * Math.hypot(value, ...values));
  const isBent = covariance.some((row, k) => {
    const moved = (sign: number) => values.map((x, j) => x + (sign * row[j]) / Math.sqrt(row[k]));
    return row[k] > 0 && !(Math.abs((evaluate(steps, moved(1)) + evaluate(steps, moved(-1))) / 2 - value) <= allowed);
  });
  return isBent
    ? ['the formula is far from linear within the errors of its inputs, so its own error is only rough']
    : [];
}

export const expression = defineStage({
  name: 'expression',
  version: 1,
  params: lineageParams.extend({ formula }),
  inputs: { ancestors: many(result) },
  output: result,
  run(params, { ancestors }, context) {
    const lineage = new Lineage(params, ancestors);
    const slope = differentiate(params.formula, lineage.values);
    if (!Number.isFinite(slope.value)) {
      const inputs =
        lineage.values.length > 0
          ? ` for the values ${lineage.values.map((x) => Number(x.toPrecision(6))).join(', ')}`
          : '';
      throw new Failure(
        `the formula gives no finite number${inputs}; look for a division by zero, or a root or a logarithm of a negative number`,
      );
    }
    const at = (values: number[]) => evaluate(params.formula, values);
    const { summary, samples, tables, warnings } = concludeDerived(lineage, { value: { ...slope, at } });
    warnings.push(...bendWarnings(params.formula, lineage, slope, summary.error));
    return announced(
      { type: 'expression', summary: { ...summary, warnings }, samples, details: tableDatasets(tables) },
      context,
    );
  },
});
