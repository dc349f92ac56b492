import { curveSpec, type CurveSpec } from '../../../../schemas/results/curve.js';
import { curve } from '../../../../stages/results/curve/index.js';
import { tableOf, type Summary } from '../../../../stages/support/data/result.js';
import { asText, interval, withUnit, type Figure } from '../../../report/chart.js';
import { intervalOf, type Finding } from '../../../report/findings.js';
import { measured, type Cell } from '../../../report/table.js';
import { quoteField, type Fields } from '../../../results/fields.js';
import { withError } from '../../../results/notation.js';
import { defineDerived } from '../../kind.js';
import { coordinatesOf, planCurve } from './plan.js';

const unitOf = ({ units }: Summary, name: string) => (units as Record<string, string> | undefined)?.[name];

const axisLabel = (name: string, unit?: string) => withUnit(asText(name), unit);

const placeText = (at: Record<string, string>) =>
  Object.entries(at)
    .map(([name, value]) => `${name} = ${value}`)
    .join(', ');

const parameterRows = (summary: Summary, { parameters }: CurveSpec) =>
  Object.keys(parameters).map((name) => [name, quoteField(summary.parameters as Fields, name)]);

/** One for each coordinate that varies. */
function figures(finding: Finding<CurveSpec>): Figure[] {
  const { name, spec, summary, quoted, why } = finding;
  const coordinates = coordinatesOf(spec);
  return coordinates.flatMap((coordinate, axis): Figure[] => {
    const band = tableOf(finding, `band${axis}`).filter(({ value, error }) => Number.isFinite(value + error));
    if (band[0]?.x === band.at(-1)?.x) return [];
    const points = tableOf(finding, `points${axis}`).map(({ x, xError, value, error }, k) => ({
      ...{ x, xError, ...interval(value, error) },
      tip: `${spec.points[k].y}: ${withError(value, error)}`,
    }));
    const limit = tableOf(finding, 'limit')
      .slice(axis, axis + 1)
      .map(({ value: x, error: xError }) => ({ x, xError, ...intervalOf(summary), tip: quoted, hollow: true }));
    const moved = ` The points are moved along the model to the other coordinates of ${spec.at ? 'the limit' : 'the first point'}.`;
    return [
      {
        name: `${name}-curve${axis > 0 ? `-${coordinate}` : ''}`,
        title: 'Fitted curve',
        subject: name,
        caption: `The band is the model with its error.${coordinates.length > 1 ? moved : ''}`,
        chart: {
          x: { label: axisLabel(coordinate, unitOf(summary, coordinate)), fractional: true },
          y: { label: axisLabel(spec.at ? name : 'y', unitOf(summary, 'y')) },
          series: [
            {
              label: spec.model,
              why,
              points,
              curve: band.map(({ x, value, error }) => ({ x, ...interval(value, error) })),
            },
            { label: `${quoted} at ${placeText(spec.at ?? {})}`, why, points: limit },
          ],
        },
      },
    ];
  });
}

function table(finding: Finding<CurveSpec>) {
  const { spec, summary, why } = finding;
  const coordinates = coordinatesOf(spec);
  const places = coordinates.map((_, axis) => tableOf(finding, `points${axis}`));
  const cell = (value: number, error: number, name: string): Cell => measured(value, error, unitOf(summary, name));
  const rows = tableOf(finding, 'points').map(({ value, error, model, modelError }, k) => ({
    why,
    cells: [
      spec.points[k].y,
      ...coordinates.map((name, axis) => cell(places[axis][k].x, places[axis][k].xError, name)),
      cell(value, error, 'y'),
      cell(model, modelError, 'y'),
    ],
  }));
  const notes = [
    parameterRows(summary, spec)
      .map((row) => row.join(' = '))
      .join(', '),
  ];
  return {
    title: 'Points of the curve',
    head: ['Point', ...coordinates.map((name) => axisLabel(name)), 'y', 'Model'],
    rows,
    notes,
  };
}

export const curveKind = defineDerived({
  schema: curveSpec,
  stages: [curve],
  origin: planCurve,
  quantities: ({ parameters }) => Object.keys(parameters).map((name) => `parameters.${name}`),
  text: (summary, spec) => ({
    facts: [`${spec.model.trim().replace(/\s+/g, ' ')}${spec.at ? ` at ${placeText(spec.at)}` : ''}`],
    table: [['parameter', 'value'], ...parameterRows(summary, spec)],
  }),
  symbol: () => 'value',
  members: () => ({}),
  figures,
  overlay: undefined,
  table,
});
