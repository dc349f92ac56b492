/** What the table and the plots of a curve show. */
import { groupBy } from '../../../schemas/collections.js';
import type { Row } from '../../support/data/result.js';
import { differentiate, evaluate, type Formula } from '../../support/derived/formula.js';
import { covarianceOf } from '../../support/observable/covariance.js';
import type { Observable } from '../../support/observable/observable.js';
import type { Formulas, Place } from './formulas.js';
import { sparse, sparseDot } from './solve.js';

const BAND_STEPS = 60;

/**
 * - `points`: each y, and its model.
 * - `limit`: the coordinates of `at`.
 * - `bands`: each model along each coordinate that varies. The others are held at the limit, or else at the model's first point.
 * - `along0`, `along1`, …: for each coordinate, the points moved along their models to where the others are held.
 */
export function tablesOf({ modelAt, points, limit }: Formulas, variables: Observable[]): Record<string, Row[]> {
  const values = variables.map(({ value }) => value);
  const covariance = covarianceOf(variables);
  const valueOf = (steps: Formula) => evaluate(steps, values);
  function quoted(steps: Formula | null) {
    if (!steps) return { value: NaN, error: NaN };
    const { value, gradient } = differentiate(steps, values);
    const row = sparse(gradient);
    const variance = row.reduce((sum, { column, value }) => sum + value * sparseDot(row, covariance[column]), 0);
    return { value, error: Math.sqrt(Math.max(0, variance)) };
  }

  const byModel = groupBy(points, ({ model }) => model);
  const heldFor = (model: number): Place =>
    (byModel.get(model) ?? [])[0].place.map((steps, axis) => limit?.[axis] ?? steps);
  const measured = points.map(({ model, place, y }) => {
    const fitted = quoted(modelAt(model, place));
    return { ...quoted(y), model: fitted.value, modelError: fitted.error };
  });

  function band(model: number, axis: number, places: Place[]): Row[] {
    const held = heldFor(model);
    const xs = [...places, held].map((place) => valueOf(place[axis] ?? [NaN]));
    const from = Math.min(...xs);
    const to = Math.max(...xs);
    if (!(from < to)) return [];
    return Array.from({ length: BAND_STEPS + 1 }, (_, step) => {
      const x = from + ((to - from) * step) / BAND_STEPS;
      return { model, axis, x, ...quoted(modelAt(model, held.with(axis, [x]))) };
    });
  }

  const along = (axis: number): Row[] =>
    points.map(({ model, place }, k) => {
      const x = quoted(place[axis]);
      const move = valueOf(modelAt(model, heldFor(model).with(axis, place[axis]))) - measured[k].model;
      return { x: x.value, xError: x.error, value: measured[k].value + move, error: measured[k].error };
    });

  const axes = [...points[0].place.keys()];
  const bands = [...byModel].flatMap(([model, own]) => {
    const places = own.map(({ place }) => place);
    return model === 0 || own.length > 1 ? axes.flatMap((axis) => band(model, axis, places)) : [];
  });
  return {
    points: measured,
    limit: (limit ?? []).map(quoted),
    bands,
    ...Object.fromEntries(axes.map((axis) => [`along${axis}`, along(axis)])),
  };
}
