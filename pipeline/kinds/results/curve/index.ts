import { curveSpec, type CurveSpec } from '../../../../schemas/results/curve.js';
import { constant } from '../../../../stages/results/constant.js';
import { curve } from '../../../../stages/results/curve/index.js';
import { tableOf, type Summary } from '../../../../stages/support/data/result.js';
import type { Finding } from '../../../report/findings.js';
import { measured, NONE } from '../../../report/table.js';
import { numberIn, quoteField, type Fields } from '../../../results/fields.js';
import { counted } from '../../../units.js';
import { defineDerived } from '../../kind.js';
import { curveFigures, labelFor, placeText } from './figures.js';
import { planCurve, unitsOf } from './plan.js';
import { readCurve } from './read.js';

function pointsTable(finding: Finding<CurveSpec>) {
  const { entry, spec, why } = finding;
  const read = readCurve(entry, spec);
  const units = unitsOf(entry, read);
  const places = read.coordinates.map((_, axis) => tableOf(finding, `along${axis}`));
  const rows = tableOf(finding, 'points').map(({ value, error, model, modelError }, k) => {
    const unit = units.models[read.points[k].model];
    const coordinates = places.map((place, axis) => measured(place[k].x, place[k].xError, units.coordinates[axis]));
    return {
      why,
      cells: [spec.points[k].y, ...coordinates, measured(value, error, unit), measured(model, modelError, unit)],
    };
  });
  const y = read.models.length > 1 ? 'y' : labelFor(spec, 'y');
  const head = ['Point', ...read.coordinates.map((name) => labelFor(spec, name)), y, 'Model'];
  return { title: 'Points of the curve', head, rows };
}

/** The priors have a column only if there are any. */
function parametersTable(summary: Summary, spec: CurveSpec) {
  const fitted = summary.parameters as Fields;
  const priors = new Map(Object.entries(spec.priors ?? {}));
  const rows = Object.keys(spec.parameters).map((name) => {
    const prior = priors.get(name);
    const cells = [
      labelFor(spec, name),
      measured(numberIn(fitted, name), numberIn(fitted, `${name}Error`)),
      prior ? measured(prior.value, prior.error) : NONE,
    ];
    return { cells: cells.slice(0, priors.size > 0 ? 3 : 2) };
  });
  return {
    title: 'Parameters',
    head: ['Parameter', 'Value', ...(priors.size > 0 ? ['Prior'] : [])],
    labelColumns: [0],
    rows,
  };
}

function text(summary: Summary, spec: CurveSpec) {
  const spaced = (model = '') => model.trim().replace(/\s+/g, ' ');
  const own = spaced(spec.model);
  const others = new Set(spec.points.map(({ model }) => spaced(model)).filter((model) => model && model !== own));
  const facts = [
    own && own + (spec.at ? ` at ${placeText(Object.entries(spec.at))}` : ''),
    others.size > 0 && counted(others.size, own ? 'other model' : 'model'),
  ];
  const priors = new Map(Object.entries(spec.priors ?? {}));
  const rows = Object.keys(spec.parameters).map((name) => {
    const prior = priors.get(name);
    return [name, quoteField(summary.parameters as Fields, name), ...(prior ? [quoteField(prior, 'value')] : [])];
  });
  return {
    facts: facts.filter((fact): fact is string => Boolean(fact)),
    table: [['parameter', 'value', ...(priors.size > 0 ? ['prior'] : [])], ...rows],
  };
}

export const curveKind = defineDerived({
  schema: curveSpec,
  stages: [curve, constant],
  origin: planCurve,
  quantities: ({ parameters }) => Object.keys(parameters).map((name) => `parameters.${name}`),
  text,
  symbol: () => 'value',
  members: () => ({}),
  figures: curveFigures,
  overlay: undefined,
  table: (finding) => [parametersTable(finding.summary, finding.spec), pointsTable(finding)],
});
