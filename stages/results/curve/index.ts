/** A model fitted to results, such as a chiral or a continuum extrapolation. */
import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import { withErrors } from '../../support/analysis/conclude.js';
import { POOR, quotedChance } from '../../support/analysis/quality.js';
import { announced, result, type Row } from '../../support/data/result.js';
import { concludeDerived } from '../../support/derived/conclude.js';
import { differentiate, evaluate, formula, substitute, type Formula } from '../../support/derived/formula.js';
import { derivedParams, usedObservables } from '../../support/derived/inputs.js';
import { linear, withSource } from '../../support/observable/apply.js';
import { covarianceOf, covarianceParts, errorOf, totalCovariance } from '../../support/observable/covariance.js';
import type { Observable } from '../../support/observable/observable.js';
import { square } from '../../support/powers.js';
import { defineStage, many } from '../../support/stage.js';
import { effectOfEstimating } from './estimated-covariance.js';
import { projected, solveConditions, sparse, type Solution } from './solve.js';

const params = derivedParams.extend({
  /** Its variables are the parameters, the coordinates of a point, and then the numbers that are used. */
  model: formula,
  /** Their names are keys of the summary. */
  parameters: z.array(z.object({ name: z.string(), start: z.number() })),
  /** These formulas are of the numbers that are used. */
  points: z.array(z.object({ coordinates: z.array(formula), y: formula })),
  at: z.array(formula).nullable(),
});

const BAND_STEPS = 60;
/** Errors that the noise of the covariance would raise by less than this factor are left as they are. */
const NEGLIGIBLE = 1.05;

/** The curve's formulas, all written with the same variables: the parameters, and then the numbers that are used. */
function formulasOf({ model, parameters, points, at, uses }: z.output<typeof params>) {
  const ofParameters = parameters.map((_, variable): Formula => [{ variable }]);
  const ofUsed = uses.map((_, k): Formula => [{ variable: parameters.length + k }]);
  const rewritten = (steps: Formula) => substitute(steps, ofUsed);
  return {
    modelAt: (place: Formula[]) => substitute(model, [...ofParameters, ...place, ...ofUsed]),
    points: points.map(({ coordinates, y }) => ({ place: coordinates.map(rewritten), y: rewritten(y) })),
    limit: at?.map(rewritten),
  };
}
type Formulas = ReturnType<typeof formulasOf>;

/** The parameters move with the inputs by dp/dz = −K B. */
const parametersOf = ({ parameters, response, B }: Solution, inputs: Observable[]) =>
  response.map((byPoint, j) => {
    const gradient = new Float64Array(inputs.length);
    for (const [point, row] of B.entries())
      for (const { column, value } of row) gradient[column] -= byPoint[point] * value;
    return linear(parameters[j], gradient, inputs);
  });

/**
 * The points and the model at each. For each coordinate also the model along it, with the others held at the limit (or
 * else at the first point), and the points moved to there along the model.
 */
function tablesOf({ modelAt, points, limit }: Formulas, variables: Observable[]): Record<string, Row[]> {
  const values = variables.map(({ value }) => value);
  const covariance = covarianceOf(variables);
  const valueOf = (steps: Formula) => evaluate(steps, values);
  const errorOfFormula = (steps: Formula) => {
    const gradient = sparse(differentiate(steps, values).gradient);
    return Math.sqrt(Math.max(0, projected([gradient], covariance).M[0][0]));
  };
  const quoted = (steps: Formula) => ({ value: valueOf(steps), error: errorOfFormula(steps) });
  const tables: Record<string, Row[]> = {
    limit: (limit ?? []).map(quoted),
    points: points.map(({ place, y }) => ({
      ...quoted(y),
      model: valueOf(modelAt(place)),
      modelError: errorOfFormula(modelAt(place)),
    })),
  };
  const held = limit ?? points[0].place;
  for (const axis of held.keys()) {
    const xs = [...points.map(({ place }) => place), held].map((place) => valueOf(place[axis]));
    const from = Math.min(...xs);
    const to = Math.max(...xs);
    tables[`band${axis}`] = Array.from({ length: BAND_STEPS + 1 }, (_, step) => {
      const x = from + ((to - from) * step) / BAND_STEPS;
      return { x, ...quoted(modelAt(held.with(axis, [x]))) };
    });
    tables[`points${axis}`] = points.map(({ place, y }) => ({
      x: valueOf(place[axis]),
      xError: errorOfFormula(place[axis]),
      value: valueOf(y) - valueOf(modelAt(place)) + valueOf(modelAt(held.with(axis, place[axis]))),
      error: errorOfFormula(y),
    }));
  }
  return tables;
}

function valueAtLimit({ modelAt, limit }: Formulas, variables: Observable[]): Observable {
  if (!limit) return variables[0];
  const values = variables.map(({ value }) => value);
  const { value, gradient } = differentiate(modelAt(limit), values);
  if (Number.isFinite(value)) return linear(value, gradient, variables);
  throw new Failure(
    'the model has no finite value at `at`; where it holds a term such as x * log(x), give a tiny x rather than 0',
  );
}

export const curve = defineStage({
  name: 'curve',
  version: 2,
  params,
  inputs: { results: many(result) },
  output: result,
  run(given, { results }, context) {
    const inputs = usedObservables(given, results);
    const formulas = formulasOf(given);
    const parts = covarianceParts(inputs);
    const solution = solveConditions(
      formulas.points.map(({ place, y }) => [...y, ...formulas.modelAt(place), '-']),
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

    const dof = given.points.length - parameters.length;
    const chi2 = dof > 0 ? solution.chi2 : 0;
    const warnings = [];
    if (pValue !== null && pValue < POOR)
      warnings.push(
        `poor fit: χ²/dof = ${chi2.toFixed(2)}/${dof} (${quotedChance(pValue)}); add a term to the model, or leave out the farthest points`,
      );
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
