/** Checks the entry of a curve, and reads its formulas. */
import { suggest } from '../../../../schemas/nearest.js';
import { POINT_KEYS, type CurveSpec } from '../../../../schemas/results/curve.js';
import { usesVariable, type Formula } from '../../../../stages/support/derived/formula.js';
import { Formulas, type ReadFormula } from '../../../plan/results/derived/formulas.js';
import type { Entry } from '../../../plan/results/entry.js';
import { isPlainName } from '../../../study/formula.js';
import { counted } from '../../../units.js';

export interface Model {
  text: string;
  /** Its variables are the parameters, the coordinates, and then the numbers that the curve uses. */
  steps: Formula;
  /** The coordinates that it depends on. */
  needs: string[];
}

/** A formula for each coordinate of the curve, where one is given. */
export type Place = (ReadFormula | undefined)[];

export interface Curve {
  parameters: string[];
  coordinates: string[];
  /** Each is there once. The first is the curve's own, if it has one. */
  models: Model[];
  points: { model: number; place: Place; y: ReadFormula }[];
  at?: Place;
  formulas: Formulas;
}

function checkParameters(entry: Entry, { points, priors = {} }: CurveSpec, { parameters, coordinates }: Curve): void {
  entry.check('parameters', parameters.length === 0 && 'give at least one, with its starting value: { p: 1 }');
  for (const name of parameters) {
    const key = ['parameters', name];
    entry.check(key, !isPlainName(name) && 'a parameter is named with letters, digits and _, and starts with a letter');
    entry.check(key, coordinates.includes(name) && `${name} is a coordinate of the points too; rename one`);
    entry.check(key, parameters.some((other) => name === `${other}Error`) && 'this is the key of an error; rename it');
  }
  const withPriors = Object.keys(priors);
  for (const name of withPriors.filter((one) => !parameters.includes(one)))
    entry.refuse(['priors', name], `there is no parameter "${name}"${suggest(name, parameters, 'It has')}`);
  const known =
    counted(points.length, 'point') + (withPriors.length > 0 ? ` and ${counted(withPriors.length, 'prior')}` : '');
  const tooFew = `${known} cannot fix ${parameters.length} parameters; add points or priors, or remove a parameter`;
  entry.check('points', points.length + withPriors.length < parameters.length && tooFew);
}

/** The place in `curve.models` of the model at `key`. A new one is added there. */
function readModel({ parameters, coordinates, models, formulas }: Curve, key: PropertyKey[], text: string): number {
  const { steps } = formulas.read(key, text, [...parameters, ...coordinates]);
  const known = models.findIndex((model) => JSON.stringify(model.steps) === JSON.stringify(steps));
  if (known >= 0) return known;
  const needs = coordinates.filter((_, axis) => usesVariable(steps, parameters.length + axis));
  return models.push({ text: text.trim().replace(/\s+/g, ' '), steps, needs }) - 1;
}

function readPlace(
  entry: Entry,
  curve: Curve,
  key: PropertyKey[],
  given: Record<string, string>,
  model: number,
): Place {
  const { needs } = curve.models[model];
  const missing = needs.find((name) => !Object.hasOwn(given, name));
  entry.check(key, missing && `${missing} is missing; the model needs ${needs.join(', ')}`);
  return curve.coordinates.map((name) =>
    Object.hasOwn(given, name) ? curve.formulas.read([...key, name], given[name]) : undefined,
  );
}

/** A name that has no effect is probably misspelled. A coordinate that all points have is plotted, even if no model uses it. */
function checkAllUsed(entry: Entry, spec: CurveSpec, { parameters, coordinates, models }: Curve): void {
  for (const [k, name] of parameters.entries()) {
    const isUsed = models.some(({ steps }) => usesVariable(steps, k));
    entry.check(['parameters', name], !isUsed && 'the model does not use this; remove it');
  }
  const needed = [...new Set(models.flatMap(({ needs }) => needs))];
  for (const name of coordinates.filter((one) => !needed.includes(one))) {
    const given = spec.points.map((point) => Object.hasOwn(point, name));
    const problem = `no model uses this, and only some points have it${suggest(name, [...needed, ...POINT_KEYS])}`;
    entry.check(['points', given.indexOf(true), name], given.includes(false) && problem);
  }
  const labelled = [...coordinates, 'y', ...parameters];
  for (const name of Object.keys(spec.labels ?? {}).filter((one) => !labelled.includes(one)))
    entry.refuse(['labels', name], `there is no coordinate or parameter "${name}"${suggest(name, labelled, 'It has')}`);
}

/** `model` and `label` are coordinates too, if every point has them and the curve's own model names them. */
function coordinatesOf({ model = '', points }: CurveSpec): string[] {
  const named = model.split(/\W+/);
  const isCoordinate = (key: string) =>
    !POINT_KEYS.includes(key) || (key !== 'y' && named.includes(key) && points.every((point) => key in point));
  return [...new Set(points.flatMap(Object.keys))].filter(isCoordinate);
}

export function readCurve(entry: Entry, spec: CurveSpec): Curve {
  const curve: Curve = {
    parameters: Object.keys(spec.parameters),
    coordinates: coordinatesOf(spec),
    models: [],
    points: [],
    formulas: new Formulas(entry),
  };
  checkParameters(entry, spec, curve);
  if (spec.model) readModel(curve, ['model'], spec.model);
  else if (spec.at) entry.refuse('model', 'missing; give the formula that has the value at `at`');
  const models = spec.points.map(({ model }, k) => {
    if (!model && !spec.model) entry.refuse('model', `missing; give a formula here, or a model in points[${k}]`);
    const hasOwnModel = model && !curve.coordinates.includes('model');
    return hasOwnModel ? readModel(curve, ['points', k, 'model'], model) : 0;
  });
  checkAllUsed(entry, spec, curve);
  curve.points = spec.points.map((point, k) => ({
    model: models[k],
    place: readPlace(entry, curve, ['points', k], point, models[k]),
    y: curve.formulas.read(['points', k, 'y'], point.y),
  }));
  if (spec.at) curve.at = readPlace(entry, curve, ['at'], spec.at, 0);
  for (const name of Object.keys(spec.at ?? {}).filter((one) => !curve.coordinates.includes(one)))
    entry.refuse(['at', name], `no point has this coordinate${suggest(name, curve.coordinates, 'They have')}`);
  const exact = 'no point has an error, so none can be weighted; give each y as a constant with an error';
  entry.check('points', curve.formulas.uses.length === 0 && exact);
  return curve;
}
