/** A formula of other results. */
import { Failure } from '../../schemas/errors.js';
import { announced, result, resultNumbers } from '../support/data/result.js';
import { concludeDerived } from '../support/derived/conclude.js';
import { differentiate, evaluate, formula, type Formula } from '../support/derived/formula.js';
import { derivedParams, usedObservables } from '../support/derived/inputs.js';
import { applyArray } from '../support/observable/apply.js';
import { covarianceOf, errorOf } from '../support/observable/covariance.js';
import type { Observable } from '../support/observable/observable.js';
import { defineStage, many } from '../support/stage.js';

/** A second-order term of this share of the error makes the first-order one a poor guide. */
const BENT = 0.3;
/** Where inputs cancel, the first-order terms before that give the scale: below this share of them, nothing is bent. */
const SLIGHT = 0.1;

/** Moves each input by its error, and the others as far as they are correlated with it. */
function isFarFromLinear(steps: Formula, inputs: Observable[], gradient: Float64Array, output: Observable): boolean {
  const values = inputs.map(({ value }) => value);
  const covariance = covarianceOf(inputs);
  const uncancelled = Math.max(
    ...covariance.map((row, k) => (row[k] > 0 ? Math.abs(gradient[k]) * Math.sqrt(row[k]) : 0)),
  );
  const allowed = Math.max(BENT * errorOf(output), SLIGHT * uncancelled, 1e-12 * Math.hypot(output.value, ...values));
  return covariance.some((row, k) => {
    const moved = (sign: number) => values.map((x, j) => x + (sign * row[j]) / Math.sqrt(row[k]));
    const secondOrder = (evaluate(steps, moved(1)) + evaluate(steps, moved(-1))) / 2 - output.value;
    return row[k] > 0 && !(Math.abs(secondOrder) <= allowed);
  });
}

function noFiniteValue(values: number[]): Failure {
  const inputs = values.length > 0 ? ` for the values ${values.map((x) => Number(x.toPrecision(6))).join(', ')}` : '';
  return new Failure(
    `the formula gives no finite number${inputs}; look for a division by zero, or a root or a logarithm of a negative number`,
  );
}

export const expression = defineStage({
  name: 'expression',
  version: 2,
  params: derivedParams.extend({ formula }),
  inputs: { results: many(resultNumbers) },
  output: result,
  run(params, { results }, context) {
    const inputs = usedObservables(params, results);
    const values = inputs.map(({ value }) => value);
    const { value: central, gradient } = differentiate(params.formula, values);
    if (!Number.isFinite(central)) throw noFiniteValue(values);
    const [value] = applyArray((at) => [evaluate(params.formula, at)], inputs, [gradient]);
    const warnings = isFarFromLinear(params.formula, inputs, gradient, value)
      ? ['the formula is far from linear within the errors of its inputs, so its own error is only rough']
      : [];
    return announced(concludeDerived({ type: 'expression', value, findings: { warnings } }, inputs, params), context);
  },
});
