/** How the terminal and the report show the renormalisation factors. */
import { groupBy } from '../../../../schemas/collections.js';
import type { RenormalisationSpec } from '../../../../schemas/results/renormalisation.js';
import { entryName } from '../../../../stages/results/renormalisation/factors.js';
import type { Summary } from '../../../../stages/support/data/result.js';
import { OPERATORS } from '../../../../stages/support/data/vertices.js';
import { square } from '../../../../stages/support/powers.js';
import type { Figure, Point } from '../../../report/chart.js';
import { pointAt } from '../../../report/figures/series.js';
import type { Finding } from '../../../report/findings.js';
import { measured, type Table } from '../../../report/table.js';
import { numberIn, quoteField } from '../../../results/fields.js';
import type { Extras } from '../../../results/present.js';
import type { Vertices } from '../../measurements/vertices/index.js';

type Renormalisation = Finding<RenormalisationSpec>;

const DRAWN = { ZBK: 'Z_{BK}', Zq: 'Z_{q}', Zm: 'Z_{m}', ZT: 'Z_{T}' };

const LISTED = {
  ...DRAWN,
  ZS: 'Z_{S}',
  LambdaV: 'Λ_{V}',
  LambdaA: 'Λ_{A}',
  LambdaS: 'Λ_{S}',
  LambdaP: 'Λ_{P}',
  LambdaT: 'Λ_{T}',
};

const OPERATOR_NAMES = OPERATORS.map((_, i) => `Q_{${i + 1}}`);

const scaleOf = (summary: Summary) => square(numberIn(summary, 'aMu'));
const describeScale = (summary: Summary) => `(aμ)² = ${scaleOf(summary).toPrecision(4)}`;

const hasFactors = (summary: Summary) => 'Zq' in summary;

export function factorText(summary: Summary, { scheme }: RenormalisationSpec): Extras {
  const factors = ['q', 'm', 'S', 'T'].map((name) => `Z_${name} = ${quoteField(summary, `Z${name}`)}`);
  return {
    facts: [`Z_BK in the ${scheme} scheme at ${describeScale(summary)}`],
    notes: [hasFactors(summary) ? factors.join(', ') : 'the other factors need Z_A; give axialRenormalisation'],
  };
}

const cellOf = (summary: Summary, key: string) => measured(numberIn(summary, key), numberIn(summary, `${key}Error`));

const matrixTable = (summary: Summary, matrix: 'Z' | 'Lambda', title: string, note: string): Table => ({
  title,
  head: ['operator', ...OPERATOR_NAMES],
  labelColumns: [0],
  rows: OPERATOR_NAMES.map((name, i) => ({
    cells: [name, ...OPERATOR_NAMES.map((_, j) => cellOf(summary, entryName(matrix, i, j)))],
  })),
  notes: [note],
});

export function factorTables({ summary }: Renormalisation): Table[] {
  const listed = Object.entries(LISTED).filter(([key]) => key in summary);
  const rows = listed.map(([key, symbol]) => ({ cells: [symbol, cellOf(summary, key)] }));
  const renormalises = 'Each row gives a renormalised operator as a sum of the bare ones.';
  const forbidden = 'Chirality forbids the entries outside the blocks of operator 1, of 2 and 3, and of 4 and 5.';
  return [
    { title: 'Factors and projected vertices', head: ['quantity', 'value'], labelColumns: [0], rows },
    ...(hasFactors(summary) ? [matrixTable(summary, 'Z', 'Four-quark matrix Z', renormalises)] : []),
    matrixTable(summary, 'Lambda', 'Projected four-quark vertices Λ', forbidden),
  ];
}

/** The results of one scheme and quark form a series. */
function seriesOf({ entry, spec }: Renormalisation): string {
  const { quark } = entry.planner.measurements.get(spec.of)?.spec as Vertices;
  return `${spec.scheme}, quark ${quark.name}`;
}

function pointOf({ name, summary, why }: Renormalisation, key: string): Point {
  const where = `${name}, ${describeScale(summary)}`;
  return { ...pointAt(scaleOf(summary), where, numberIn(summary, key), numberIn(summary, `${key}Error`)), why };
}

/** Each factor against (aμ)², from all the renormalisations of a study. The first of those results has the figures. */
export function factorFigures(finding: Renormalisation, all: Finding[]): Figure[] {
  const alike = all.filter(
    (other): other is Renormalisation =>
      other.spec.type === finding.spec.type && other.entry.planner === finding.entry.planner,
  );
  if (alike[0] !== finding) return [];
  const bySeries = [...groupBy(alike, seriesOf)];
  return Object.entries(DRAWN).map(([key, symbol]) => ({
    name: `${finding.name}-${key}-scale`,
    title: `${symbol} against the scale`,
    caption:
      'In RI/SMOM, with a point for each renormalisation of the study. The factors run with the scale, and their lattice artefacts grow as (aμ)².',
    chart: {
      x: { label: '(a μ)²', fractional: true },
      y: { label: symbol },
      series: bySeries.map(([label, some]) => ({ label, points: some.map((one) => pointOf(one, key)) })),
    },
  }));
}
