/** A model fitted to results, such as a chiral or a continuum extrapolation. */
import { Failure } from '../../../schemas/errors.js';
import { withErrors } from '../../support/analysis/conclude.js';
import { POOR, quotedChance } from '../../support/analysis/quality.js';
import { announced, result, resultNumbers } from '../../support/data/result.js';
import { concludeDerived } from '../../support/derived/conclude.js';
import { differentiate } from '../../support/derived/formula.js';
import { usedObservables } from '../../support/derived/inputs.js';
import { linear, withSource } from '../../support/observable/apply.js';
import { covarianceParts, errorOf, totalCovariance } from '../../support/observable/covariance.js';
import type { Observable } from '../../support/observable/observable.js';
import { square } from '../../support/powers.js';
import { defineStage, many } from '../../support/stage.js';
import { effectOfEstimating } from './estimated-covariance.js';
import { conditionsOf, curveParams, formulasOf, type Formulas } from './formulas.js';
import { solveConditions, type Solution } from './solve.js';
import { tablesOf } from './tables.js';

/** Errors that the noise of the covariance would raise by less than this factor are left as they are. */
const NEGLIGIBLE = 1.05;

/** The parameters move with the inputs by dp/dz = −K B. */
const parametersOf = ({ parameters, response, B }: Solution, inputs: Observable[]) =>
  response.map((byPoint, j) => {
    const gradient = new Float64Array(inputs.length);
    for (const [point, row] of B.entries())
      for (const { column, value } of row) gradient[column] -= byPoint[point] * value;
    return linear(parameters[j], gradient, inputs);
  });

function valueAtLimit({ modelAt, limit }: Formulas, variables: Observable[]): Observable {
  if (!limit) return variables[0];
  const values = variables.map(({ value }) => value);
  const { value, gradient } = differentiate(modelAt(0, limit), values);
  if (Number.isFinite(value)) return linear(value, gradient, variables);
  throw new Failure(
    'the model has no finite value at `at`; where it holds a term such as x * log(x), give a tiny x rather than 0',
  );
}

export const curve = defineStage({
  name: 'curve',
  version: 3,
  params: curveParams,
  inputs: { results: many(resultNumbers) },
  output: result,
  run(given, { results }, context) {
    const inputs = usedObservables(given, results);
    const formulas = formulasOf(given);
    const parts = covarianceParts(inputs);
    const conditions = conditionsOf(formulas);
    const solution = solveConditions(
      conditions,
      given.parameters.map(({ start }) => start),
      inputs.map(({ value }) => value),
      totalCovariance(parts, inputs.length),
    );

    const { added, tooFewBins, pValue } = effectOfEstimating(parts, solution);
    let parameters = parametersOf(solution, inputs);
    if (parameters.some((one, k) => added[k][k] > (square(NEGLIGIBLE) - 1) * square(errorOf(one))))
      parameters = withSource(parameters, { cause: 'covariance' }, added);
    const variables = [...parameters, ...inputs];
    const value = valueAtLimit(formulas, variables);

    const dof = conditions.length - parameters.length;
    const chi2 = dof > 0 ? solution.chi2 : 0;
    const warnings = [];
    const advice = `add a term to the model, ${formulas.priors.length > 0 ? 'widen a prior, ' : ''}or leave out the farthest points`;
    if (pValue !== null && pValue < POOR)
      warnings.push(`poor fit: χ²/dof = ${chi2.toFixed(2)}/${dof} (${quotedChance(pValue)}); ${advice}`);
    if (tooFewBins)
      warnings.push(
        `${tooFewBins} independent bins are too few to determine the covariance of the points that come from them, ` +
          'so the error may be far too small; use fewer points from that ensemble, or more bins',
      );
    const named = (prefix: string) =>
      Object.fromEntries(given.parameters.map(({ name }, k) => [prefix + name, parameters[k]]));
    const findings = {
      summary: { chi2, dof, pValue, parameters: withErrors(named('')) },
      tables: tablesOf(formulas, variables),
      warnings,
    };
    return announced(
      concludeDerived({ type: 'curve', value, others: named('parameters.'), findings }, inputs, given),
      context,
    );
  },
});
