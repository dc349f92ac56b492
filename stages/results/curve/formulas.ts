/** The parameters of the stage, and its formulas written with one list of variables. */
import { z } from 'zod';
import { formula, substitute, type Formula } from '../../support/derived/formula.js';
import { derivedParams } from '../../support/derived/inputs.js';

/** A formula for each coordinate of the curve, or null for one that is not given. */
const place = z.array(formula.nullable());

/** Formulas are of the numbers that are used. Only a model has other variables. */
export const curveParams = derivedParams.extend({
  /** Their variables are the parameters, the coordinates of a point, and then the numbers that are used. */
  models: z.array(formula),
  /** Their names are keys of the summary. A prior is a number with an error, like any other that is used. */
  parameters: z.array(z.object({ name: z.string(), start: z.number(), prior: formula.nullable() })),
  points: z.array(z.object({ model: z.int(), coordinates: place, y: formula })),
  /** Where the first model gives the value. */
  at: place.nullable(),
});

export type Place = z.infer<typeof place>;

/** The variables of all these are the parameters, and then the numbers that are used. */
export function formulasOf({ models, parameters, points, at, uses }: z.output<typeof curveParams>) {
  const ofParameters = parameters.map((_, variable): Formula => [{ variable }]);
  const ofUsed = uses.map((_, k): Formula => [{ variable: parameters.length + k }]);
  const rewritten = (steps: Formula) => substitute(steps, ofUsed);
  const rewrittenPlace = (given: Place) => given.map((steps) => steps && rewritten(steps));
  return {
    modelAt: (model: number, coordinates: Place) =>
      substitute(models[model], [...ofParameters, ...coordinates.map((steps) => steps ?? [NaN]), ...ofUsed]),
    points: points.map(({ model, coordinates, y }) => ({ model, place: rewrittenPlace(coordinates), y: rewritten(y) })),
    priors: parameters.flatMap(({ prior }, k) =>
      prior ? [{ parameter: ofParameters[k], prior: rewritten(prior) }] : [],
    ),
    limit: at && rewrittenPlace(at),
  };
}
export type Formulas = ReturnType<typeof formulasOf>;

/** What the fit should make zero: each y less its model, and then each prior less its parameter. */
export const conditionsOf = ({ modelAt, points, priors }: Formulas): Formula[] => [
  ...points.map(({ model, place, y }): Formula => [...y, ...modelAt(model, place), '-']),
  ...priors.map(({ parameter, prior }): Formula => [...prior, ...parameter, '-']),
];
