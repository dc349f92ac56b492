import type { CurveSpec } from '../../../../schemas/results/curve.js';
import { constant } from '../../../../stages/results/constant.js';
import { curve } from '../../../../stages/results/curve/index.js';
import type { Prior } from '../../../../stages/support/statistics/least-squares.js';
import { commonUnit, derive } from '../../../plan/results/derived/derive.js';
import type { ReadFormula } from '../../../plan/results/derived/formulas.js';
import type { Entry } from '../../../plan/results/entry.js';
import type { Origin } from '../../../plan/results/origin.js';
import { readCurve, type Curve, type Place } from './read.js';

/**
 * A prior is a constant that only this parameter of this curve uses. It is the same source of error under every variant,
 * whatever its width there, so that an average of variants does not shrink its part of the error.
 */
function priorOrigin(entry: Entry, parameter: string, prior: Prior): Origin {
  const origin = entry.originOf(entry.planner.graph.add(constant, prior, {}, entry.facts()));
  const identity = JSON.stringify(['prior', origin.home.study, entry.name, parameter]);
  return { ...origin, name: `${entry.name} (prior on ${parameter})`, identity };
}

/** The unit of each coordinate, and of each model's y. */
export function unitsOf(entry: Entry, { coordinates, models, points, at }: Curve) {
  const unitOf = (formulas: (ReadFormula | undefined)[]) => {
    const results = formulas.flatMap((formula) => formula?.whole ?? []);
    return commonUnit(entry, 'points', results);
  };
  return {
    coordinates: coordinates.map((_, axis) => unitOf([...points.map(({ place }) => place[axis]), at?.[axis]])),
    models: models.map((_, k) => unitOf(points.filter(({ model }) => model === k).map(({ y }) => y))),
  };
}

export function planCurve(entry: Entry, spec: CurveSpec): Origin {
  const read = readCurve(entry, spec);
  const { formulas, coordinates } = read;
  const priors = new Map(Object.entries(spec.priors ?? {}));
  const stepsOf = (place: Place) => place.map((formula) => formula?.steps ?? null);
  const params = {
    models: read.models.map(({ steps }) => steps),
    parameters: read.parameters.map((name) => {
      const prior = priors.get(name);
      return {
        name,
        start: spec.parameters[name],
        prior: prior ? formulas.formulaFor(priorOrigin(entry, name, prior)) : null,
      };
    }),
    points: read.points.map(({ model, place, y }) => ({ model, coordinates: stepsOf(place), y: y.steps })),
    at: read.at ? stepsOf(read.at) : null,
  };
  const origin = derive(entry, formulas.uses, (derived, results) =>
    entry.planner.graph.add(curve, { ...derived, ...params }, { results }, entry.facts()),
  );
  const found = unitsOf(entry, read);
  const [yUnit] = found.models;
  const unit = spec.unit ?? (spec.at && yUnit);
  const units = [
    ...coordinates.map((name, axis) => [name, found.coordinates[axis]]),
    ['y', yUnit ?? (spec.at && unit)],
  ];
  return { ...origin, unit, units: Object.fromEntries(units.filter(([, one]) => one)) };
}
