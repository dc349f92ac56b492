/** A model fitted to results, such as a chiral or a continuum extrapolation. */
import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import { quotedChance } from '../../support/analysis/quality.js';
import { announced, result, tableDatasets, type Row } from '../../support/data/result.js';
import { concludeDerived } from '../../support/derived/conclude.js';
import { compose, formula, variablesAt, type Formula, type Slope } from '../../support/derived/formula.js';
import { covarianceOf, Lineage, lineageParams } from '../../support/derived/lineage.js';
import { defineStage, many } from '../../support/stage.js';
import { pValue } from '../../support/statistics/chi-square.js';
import { dot } from '../../support/statistics/resampling.js';
import { solveConditions } from './solve.js';

const params = lineageParams.extend({
  /** Its variables are the parameters, the coordinates of a point, and then the quantities that are used. */
  model: formula,
  /** Their names are keys of the summary. */
  parameters: z.array(z.object({ name: z.string(), start: z.number() })),
  /** These formulas are of the quantities that are used. */
  points: z.array(z.object({ coordinates: z.array(formula), y: formula })),
  at: z.array(formula).nullable(),
});

const POOR_FIT = 0.05;
const BAND_STEPS = 60;

const difference = (a: Slope, b: Slope) => compose([{ variable: 0 }, { variable: 1 }, '-'], [a, b]);

/**
 * For each coordinate, the model along it with the others held at the limit (or else at the first point), and the
 * points moved to there along the model.
 */
function sections(
  model: (place: Slope[]) => Slope,
  points: { place: Slope[]; y: Slope }[],
  limit: Slope[],
  errorOf: (one: Slope) => number,
) {
  const tables = limit.flatMap((_, axis): [string, Row[]][] => {
    const places = [...points.map(({ place }) => place), limit].map((place) => place[axis].value);
    const from = Math.min(...places);
    const to = Math.max(...places);
    const band = Array.from({ length: BAND_STEPS + 1 }, (_, step) => {
      const x = from + ((to - from) * step) / BAND_STEPS;
      const there = model(limit.with(axis, { value: x, gradient: limit[axis].gradient.map(() => 0) }));
      return { x, value: there.value, error: errorOf(there) };
    });
    const moved = points.map(({ place, y }) => ({
      x: place[axis].value,
      xError: errorOf(place[axis]),
      value: y.value - model(place).value + model(limit.with(axis, place[axis])).value,
      error: errorOf(y),
    }));
    return [
      [`band${axis}`, band],
      [`points${axis}`, moved],
    ];
  });
  return Object.fromEntries(tables);
}

export const curve = defineStage({
  name: 'curve',
  version: 1,
  params,
  inputs: { ancestors: many(result) },
  output: result,
  run(given, { ancestors }, context) {
    const lineage = new Lineage(given, ancestors);
    const { values } = lineage;
    const covariance = covarianceOf(lineage.dependences);
    const start = given.parameters.map((one) => one.start);
    const conditions = (p: ArrayLike<number>, measured: number[]) => {
      const all = variablesAt([...Array.from(p), ...measured]);
      const parameters = all.slice(0, p.length);
      const used = all.slice(p.length);
      const of = (steps: Formula) => compose(steps, used);
      return given.points.map(({ coordinates, y }) =>
        difference(of(y), compose(given.model, [...parameters, ...coordinates.map(of), ...used])),
      );
    };
    const { parameters, chi2 } = solveConditions(conditions, start, values, covariance);

    const inputs = variablesAt(values);
    const of = (steps: Formula) => compose(steps, inputs);
    const model = (place: Slope[]) => compose(given.model, [...parameters, ...place, ...inputs]);
    const errorOf = ({ gradient }: Slope) =>
      Math.sqrt(
        Math.max(
          0,
          dot(
            gradient,
            covariance.map((row) => dot(row, gradient)),
          ),
        ),
      );
    const points = given.points.map(({ coordinates, y }) => ({ place: coordinates.map(of), y: of(y) }));
    const limit = given.at?.map(of);
    const value = limit ? model(limit) : parameters[0];
    if (!Number.isFinite(value.value))
      throw new Failure(
        'the model has no finite value at `at`; where it holds a term such as x * log(x), give a tiny x rather than 0',
      );

    const paths = given.parameters.map(({ name }) => `parameters.${name}`);
    const { summary, found, samples, tables, warnings } = concludeDerived(lineage, {
      value,
      ...Object.fromEntries(paths.map((path, k) => [path, parameters[k]])),
    });
    const dof = points.length - parameters.length;
    const chance = dof > 0 ? pValue(chi2, dof) : null;
    if (chance !== null && chance < POOR_FIT)
      warnings.push(
        `poor fit: χ²/dof = ${chi2.toFixed(2)}/${dof} (${quotedChance(chance)}); add a term to the model, or leave out the farthest points`,
      );
    const fitted = given.parameters.flatMap(({ name }, k) => [
      [name, found[paths[k]].value],
      [`${name}Error`, found[paths[k]].error],
    ]);
    const details = tableDatasets({
      ...tables,
      ...sections(model, points, limit ?? points[0].place, errorOf),
      limit: (limit ?? []).map((one) => ({ value: one.value, error: errorOf(one) })),
      points: points.map(({ place, y }) => ({
        value: y.value,
        error: errorOf(y),
        model: model(place).value,
        modelError: errorOf(model(place)),
      })),
    });
    const quality = { chi2: dof > 0 ? chi2 : 0, dof, pValue: chance };
    return announced(
      {
        type: 'curve',
        summary: { ...summary, ...quality, parameters: Object.fromEntries(fitted), warnings },
        samples,
        details,
      },
      context,
    );
  },
});
