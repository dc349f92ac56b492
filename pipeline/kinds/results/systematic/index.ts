import { systematicSpec, type SystematicSpec } from '../../../../schemas/results/systematic.js';
import { systematic } from '../../../../stages/results/systematic.js';
import type { Summary } from '../../../../stages/support/data/result.js';
import { interval, withUnit, type Figure } from '../../../report/chart.js';
import { symbolOf, type Finding } from '../../../report/findings.js';
import { measured, NONE, plain, type Table } from '../../../report/table.js';
import { numberIn, unitOf } from '../../../results/fields.js';
import { exactly, withError } from '../../../results/notation.js';
import { defineDerived } from '../../kind.js';
import { planSystematic } from './plan.js';

/** The result without a variant, which has no shift, or under one. Only a model average has weights. */
type Line = { name: string; value: number; error: number; shift?: number; shiftError?: number; weight?: number };

const UNVARIED = 'unvaried';

function linesOf(summary: Summary, { variants }: SystematicSpec): Line[] {
  const byName = summary.variants as Record<string, Omit<Line, 'name'>>;
  const unvaried = { ...(summary.unvaried as Omit<Line, 'name'>), name: UNVARIED };
  return [unvaried, ...variants.map((name) => ({ ...byName[name], name }))];
}

const COMBINED = {
  quadrature: 'the shifts in quadrature',
  largest: 'the largest shift',
  aic: 'the spread of a model average',
};

function shiftText({ shift, shiftError = 0 }: Line): string {
  if (shift === undefined) return '';
  if (shift === 0 && shiftError === 0) return 'none';
  // A variant that only adds a constant has a shift with no error, of which a few digits are enough.
  const isExact = shiftError < 1e-4 * Math.abs(shift);
  return (shift > 0 ? '+' : '') + (isExact ? exactly(Number(shift.toPrecision(4))) : withError(shift, shiftError));
}

function table({ summary, spec, why }: Finding<SystematicSpec>): Table {
  const unit = unitOf(summary);
  const rows = linesOf(summary, spec).map(({ weight, ...line }) => ({
    why,
    cells: [
      line.name,
      measured(line.value, line.error, unit),
      line.shift === undefined ? NONE : { text: shiftText(line), value: line.shift, error: line.shiftError },
      ...(weight === undefined ? [] : [plain(weight, weight.toFixed(3))]),
    ],
  }));
  return {
    title: 'Variants',
    head: ['Variant', 'Value', 'Shift', ...(spec.combine === 'aic' ? ['Weight'] : [])],
    rows,
    notes: [`The first error is statistical. The second is systematic: ${COMBINED[spec.combine]}.`],
  };
}

function figures(finding: Finding<SystematicSpec>): Figure[] {
  const { name, summary, spec, quoted, why } = finding;
  const lines = linesOf(summary, spec);
  const points = lines.map((line, x) => ({
    x,
    ...interval(line.value, line.shiftError ?? 0),
    hollow: x === 0,
    tip: `${line.name}: ${withError(line.value, line.error)}${x > 0 ? `, shift ${shiftText(line)}` : ''}`,
  }));
  const band = { ...interval(summary.value, numberIn(summary, 'statistical')), from: -0.4, to: lines.length - 0.6 };
  return [
    {
      name: `${name}-variants`,
      title: 'Under each variant',
      subject: name,
      caption:
        'The band is the result with its statistical error. Each bar is the error of the shift from the unvaried ' +
        'value, which allows for the data that the two have in common.',
      chart: {
        x: { label: '', names: lines.map((line) => line.name) },
        y: { label: withUnit(symbolOf(finding), unitOf(summary)) },
        series: [{ label: quoted, why, points, band }],
      },
    },
  ];
}

export const systematicKind = defineDerived({
  schema: systematicSpec,
  stages: [systematic],
  links: ({ variants }) => ({ variants }),
  origin: planSystematic,
  quantities: () => [],
  text: (summary, spec) => ({
    facts: [`${spec.of}, with ${COMBINED[spec.combine]}`],
    table: [
      ['variant', 'value', 'shift', ...(spec.combine === 'aic' ? ['weight'] : [])],
      ...linesOf(summary, spec).map((line) => [
        line.name,
        withError(line.value, line.error),
        shiftText(line),
        ...(line.weight === undefined ? [] : [line.weight.toFixed(3)]),
      ]),
    ],
  }),
  symbol: ({ name }) => name,
  members: () => ({}),
  figures,
  overlay: undefined,
  table,
});
