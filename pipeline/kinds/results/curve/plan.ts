import type { CurveSpec } from '../../../../schemas/results/curve.js';
import { curve } from '../../../../stages/results/curve/index.js';
import { Formulas } from '../../../plan/results/derived/formulas.js';
import { commonUnit, derive } from '../../../plan/results/derived/derive.js';
import type { Entry } from '../../../plan/results/entry.js';
import type { Origin } from '../../../plan/results/origin.js';
import { isPlainName } from '../../../study/formula.js';
import { counted } from '../../../units.js';

export const coordinatesOf = ({ points }: CurveSpec) => Object.keys(points[0]).filter((key) => key !== 'y');

function checkNames(entry: Entry, spec: CurveSpec): void {
  const parameters = Object.keys(spec.parameters);
  const coordinates = coordinatesOf(spec);
  entry.check('parameters', parameters.length === 0 && 'give at least one, with its starting value: { p: 1 }');
  for (const name of parameters) {
    const key = ['parameters', name];
    entry.check(key, !isPlainName(name) && 'a parameter is named with letters, digits and _, and starts with a letter');
    entry.check(key, coordinates.includes(name) && `${name} is a coordinate of the points too; rename one`);
    entry.check(key, parameters.some((other) => name === `${other}Error`) && 'this is the key of an error; rename it');
  }
  const checkKeys = (key: PropertyKey[], given: object, wanted: string[]) => {
    const missing = wanted.find((name) => !Object.hasOwn(given, name));
    entry.check(key, missing && `${missing} is missing; give ${wanted.join(', ')}`);
    const extra = Object.keys(given).find((name) => !wanted.includes(name));
    entry.check(key, extra && `${extra} is no coordinate of the first point; give ${wanted.join(', ')}`);
  };
  spec.points.forEach((point, k) => checkKeys(['points', k], point, [...coordinates, 'y']));
  if (spec.at) checkKeys(['at'], spec.at, coordinates);
  const tooFew = `${counted(spec.points.length, 'point')} cannot fix ${parameters.length} parameters; add points, or remove a parameter`;
  entry.check('points', spec.points.length < parameters.length && tooFew);
}

export function planCurve(entry: Entry, spec: CurveSpec): Origin {
  checkNames(entry, spec);
  const names = Object.keys(spec.parameters);
  const coordinates = coordinatesOf(spec);
  const formulas = new Formulas(entry);
  const model = formulas.read(['model'], spec.model, [...names, ...coordinates]).steps;
  const isInModel = (place: number) => model.some((step) => typeof step === 'object' && step.variable === place);
  names.forEach((name, k) =>
    entry.check(['parameters', name], !isInModel(k) && 'the model does not use this; remove it'),
  );
  const columns = [...coordinates, 'y'].map((name) => {
    const read = spec.points.map((point, k) => formulas.read(['points', k, name], point[name]));
    const at = spec.at && name !== 'y' ? formulas.read(['at', name], spec.at[name]) : undefined;
    const unit = commonUnit(
      entry,
      'points',
      [...read, at].flatMap((one) => one?.whole ?? []),
    );
    return { steps: read.map(({ steps }) => steps), at: at?.steps ?? [], unit };
  });
  const [y] = columns.splice(-1);
  const exact = 'no point has an error, so none can be weighted; give each y as a constant with an error';
  entry.check('points', formulas.uses.length === 0 && exact);
  const params = {
    model,
    parameters: names.map((name) => ({ name, start: spec.parameters[name] })),
    points: y.steps.map((steps, k) => ({ coordinates: columns.map((column) => column.steps[k]), y: steps })),
    at: spec.at ? columns.map(({ at }) => at) : null,
  };
  const origin = derive(entry, formulas.uses, (derived, results) =>
    entry.planner.graph.add(curve, { ...derived, ...params }, { results }, entry.facts()),
  );
  const unit = spec.unit ?? (spec.at && y.unit);
  const units = [...coordinates.map((name, k) => [name, columns[k].unit]), ['y', y.unit ?? (spec.at && unit)]];
  return { ...origin, unit, units: Object.fromEntries(units.filter(([, one]) => one)) };
}
