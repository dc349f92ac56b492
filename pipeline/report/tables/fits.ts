/** Tables with a row for each result. */
import { hitsOf, timesOf } from '../../../stages/support/data/measurement.js';
import type { Summary } from '../../../stages/support/data/result.js';
import { numberIn, unitOf } from '../../results/fields.js';
import { expectedChi2Of, quoteNumber } from '../../results/present.js';
import type { Why } from '../chart.js';
import type { Basis, Finding } from '../findings.js';
import { NONE, plain, type Cell, type Quantity, type Table } from '../table.js';

export function valueCell({ summary, why }: { summary: Summary; why?: Why }): Quantity {
  const { value, error, errorPlus, errorMinus, statistical, systematic } = summary as Partial<
    Record<string, number>
  > & { value: number };
  return {
    text: quoteNumber(summary),
    value,
    error,
    errorPlus,
    errorMinus,
    statistical,
    systematic,
    unit: unitOf(summary),
    why,
  };
}

export function qualityCell({ summary }: Finding): Cell {
  const isJudged = summary.pValue !== null || (summary.errors === 'propagated' && summary.dof !== 0);
  const reduced = isJudged ? numberIn(summary, 'chi2') / numberIn(summary, 'dof') : NaN;
  const expected = (expectedChi2Of(summary) ?? NaN) / numberIn(summary, 'dof');
  if (!Number.isFinite(reduced + expected)) return plain(reduced, reduced.toFixed(3));
  // Where the slices are strongly correlated, both are far below 1.
  const decimals = Math.min(9, Math.max(3, 1 - Math.floor(Math.log10(expected))));
  return { text: `${reduced.toFixed(decimals)} (expected ${expected.toFixed(decimals)})`, value: reduced, expected };
}

export function chanceCell({ summary }: Finding): Cell {
  const p = numberIn(summary, 'pValue');
  return plain(p, p < 0.001 ? p.toExponential(0) : p.toFixed(3));
}

export const rangeCell = ({ summary: { range } }: Finding) => (Array.isArray(range) ? range.join('–') : NONE);

export const countCell = ({ summary }: Finding, key: string) => plain(numberIn(summary, key));

export const FIT_HEAD = ['Result', 'Source', '#conf.', 'Fit range', 'Fit value', 'χ²/d.o.f.'];

export const fitCells = (fit: Finding): Cell[] => [
  fit.name,
  fit.basis?.sourceLabel ?? NONE,
  countCell(fit, 'configurations'),
  rangeCell(fit),
  valueCell(fit),
  qualityCell(fit),
];

export const resultsTable = (findings: Finding[]): Table => ({
  title: 'All results',
  head: ['Result', 'Type', 'Value', 'Fit range', 'χ²/d.o.f.', 'p', 'd.o.f.', '#conf.', 'Bin', 'Errors', 'Warnings'],
  rows: findings.map((one) => ({
    why: one.why,
    cells: [
      one.name,
      one.type,
      valueCell(one),
      rangeCell(one),
      qualityCell(one),
      chanceCell(one),
      ...['dof', 'configurations', 'bin'].map((key) => countCell(one, key)),
      [
        one.summary.errors,
        one.summary.correlated && 'correlated',
        one.summary.covariance === 'resampled' && 'resampled covariance',
      ]
        .filter(Boolean)
        .join(', ') || NONE,
      plain(one.summary.warnings.length || NaN),
    ],
  })),
});

/** A long, evenly spaced list is given by its start and its end. */
export function listed(numbers: number[]): string {
  const even = numbers.every((n, k) => n === numbers[0] + k * (numbers[1] - numbers[0]));
  if (numbers.length <= (even ? 4 : 12)) return numbers.join(', ');
  return even
    ? `${numbers[0]}, ${numbers[1]}, …, ${numbers.at(-1)}`
    : `${numbers.length} from ${numbers[0]} to ${numbers.at(-1)}`;
}

function sourceCells({ source, sourceLabel, probes, inversions }: Basis): Cell[] {
  if (!source) return [sourceLabel, NONE, NONE, NONE, NONE];
  const places =
    !source.wall && probes.length <= 2 ? probes.map(({ origin }) => `(${origin})`).join(' ') : listed(timesOf(probes));
  return [sourceLabel, plain(probes.length), plain(inversions), plain(hitsOf(probes).length), places];
}

/** The paper's tables 2 and 3: one number from several sources, with what each cost. */
export const sourcesTable = (subject: string, fits: Finding[]): Table => ({
  title: 'Fits by source',
  subject,
  head: ['Result', 'Value', 'Fit range', 'χ²/d.o.f.', 'Source', 'N_{src}', 'Cost', 'N_{hits}', 'τ_{src} or origin'],
  rows: fits.map((fit) => ({
    why: fit.why,
    cells: [fit.name, valueCell(fit), rangeCell(fit), qualityCell(fit), ...sourceCells(fit.basis as Basis)],
  })),
  notes: fits.some(({ basis }) => basis?.inversions) ? ['The cost is in inversions of the Dirac matrix.'] : [],
});
