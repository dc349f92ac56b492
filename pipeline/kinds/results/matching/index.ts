import { matchingSpec, type MatchingSpec } from '../../../../schemas/results/matching.js';
import { FACTORS, MATRIX_NAMES, ORDERS, QUANTITIES } from '../../../../stages/results/matching/factors.js';
import { matching } from '../../../../stages/results/matching/index.js';
import type { Summary } from '../../../../stages/support/data/result.js';
import type { Finding } from '../../../report/findings.js';
import { measured, NONE, type Table } from '../../../report/table.js';
import { numberIn, quoteField } from '../../../results/fields.js';
import { exactly } from '../../../results/notation.js';
import type { Extras } from '../../../results/present.js';
import { counted } from '../../../units.js';
import { defineDerived } from '../../kind.js';
import { planMatching } from './plan.js';

const SYMBOLS = { ZBK: 'Z_{BK}', invariantBK: 'invariant B_K', Zm: 'Z_m', ZS: 'Z_S', ZT: 'Z_T' };

/** A number without an error keeps six digits, which is more than perturbation theory knows. */
function quote(summary: Summary, name: string): string {
  if (numberIn(summary, `${name}Error`) > 0) return quoteField(summary, name);
  return exactly(Number(numberIn(summary, name).toPrecision(6)));
}

function cell(summary: Summary, name: string) {
  const number = measured(numberIn(summary, name), numberIn(summary, `${name}Error`));
  return typeof number === 'string' ? number : { ...number, text: quote(summary, name) };
}

const loops = (order: number | null) => (order === null ? NONE : counted(order, 'loop'));
const ordersOf = (name: keyof typeof ORDERS) => [loops(ORDERS[name].conversion), loops(ORDERS[name].running)];
const scale = (summary: Summary, name: 'from' | 'to') => `${quote(summary, name)} GeV`;

const route = (summary: Summary, { scheme }: MatchingSpec) =>
  `${scheme} at ${scale(summary, 'from')} to MS-bar at ${scale(summary, 'to')}`;

function couplingNote(summary: Summary, { flavours }: MatchingSpec): string {
  const atFrom = `${quote(summary, 'alphaSFrom')} at ${scale(summary, 'from')}`;
  const atTo = summary.from === summary.to ? '' : ` and ${quote(summary, 'alphaSTo')} at ${scale(summary, 'to')}`;
  return `α_s is ${atFrom}${atTo}, by running at ${loops(ORDERS.alphaS.running)} with ${counted(flavours, 'flavour')}.`;
}

const matrixNote = (summary: Summary) =>
  `Z11 … Z55 convert the five operators at ${loops(ORDERS.matrix.conversion)}, and leave them at ${scale(summary, 'from')}.`;

const TRUNCATION = 'No error here includes the missing orders: estimate those with the other scheme as a variant.';

const text = (summary: Summary, spec: MatchingSpec): Extras => ({
  facts: [route(summary, spec)],
  table: [
    ['factor', 'value', 'conversion', 'running'],
    ...FACTORS.map((name) => [name, quote(summary, name), ...ordersOf(name)]),
  ],
  notes: [couplingNote(summary, spec), matrixNote(summary), TRUNCATION],
});

function tables({ summary, spec, why }: Finding<MatchingSpec>): Table[] {
  const operators = MATRIX_NAMES.map((_, i) => `Q_{${i + 1}}`);
  const factors = {
    title: 'Matching factors',
    head: ['Factor for', 'Value', 'Conversion', 'Running'],
    labelColumns: [0],
    rows: FACTORS.map((name) => ({ why, cells: [SYMBOLS[name], cell(summary, name), ...ordersOf(name)] })),
    notes: [`From ${route(summary, spec)}.`, couplingNote(summary, spec), TRUNCATION],
    why,
  };
  const matrix = {
    title: 'Matching of the five operators',
    head: ['MS-bar', ...operators],
    labelColumns: [0],
    rows: MATRIX_NAMES.map((row, i) => ({ why, cells: [operators[i], ...row.map((name) => cell(summary, name))] })),
    notes: [matrixNote(summary)],
    why,
  };
  return [factors, matrix];
}

export const matchingKind = defineDerived({
  schema: matchingSpec,
  stages: [matching],
  origin: planMatching,
  quantities: () => QUANTITIES,
  text,
  symbol: () => 'matching factor of B_{K}',
  members: () => ({}),
  figures: () => [],
  overlay: undefined,
  table: tables,
});
