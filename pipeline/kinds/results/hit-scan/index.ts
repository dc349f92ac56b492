import { hitScanSpec } from '../../../../schemas/results/hit-scan.js';
import { hitScanOf } from '../../../../stages/results/hit-scan/index.js';
import type { Repeatable } from '../../../../stages/support/analysis/subject.js';
import { tableOf, type Summary } from '../../../../stages/support/data/result.js';
import { interval, type Figure } from '../../../report/chart.js';
import { pointAt } from '../../../report/figures/series.js';
import { scannedBy, symbolOf, type Finding } from '../../../report/findings.js';
import { measured, plain } from '../../../report/table.js';
import { numberIn, quoteField, rowsIn, type Fields } from '../../../results/fields.js';
import { withError } from '../../../results/notation.js';
import type { Extras } from '../../../results/present.js';
import { counted } from '../../../units.js';
import { defineScan } from '../../kind.js';
import { planHitScan } from './plan.js';

const percent = (share: number) => `${Math.round(100 * share)}%`;

const MORE: Record<string, string> = { hits: 'hits', times: 'time slices', configurations: 'configurations' };
const SHARES = { gauge: 'gauge', position: 'time slice', noise: 'noise' };

function text(summary: Summary): Extras {
  const [variance, doubling] = [summary.variance, summary.doubling] as Fields[];
  const known = (fields: Fields, words: Record<string, string>, say: (x: number, word: string) => string) =>
    Object.entries(words)
      .flatMap(([key, word]) => (fields[key] === null ? [] : [say(numberIn(fields, key), word)]))
      .join(', ');
  const notes = [
    'exact' in summary && `exact: ${quoteField(summary, 'exact')}`,
    `variance: ${known(variance, SHARES, (share, word) => `${percent(share)} ${word}`)}` +
      ` (± ${percent(numberIn(summary, 'varianceError'))})`,
    `doubling lowers the error by: ${known(doubling, MORE, (error, word) => `${percent(1 - error)} (${word})`)}`,
    `add ${MORE[String(summary.best)]}${summary.times === 1 ? '; to judge time slices too, measure on at least two walls' : ''}`,
  ];
  const rows = rowsIn(summary, 'scan').map((row) => [`${row.hits}`, `${row.inversions}`, quoteField(row, 'value')]);
  return { table: [['hits', 'inversions', 'value'], ...rows], notes: notes.filter((note) => note !== false) };
}

/** The paper's figure 1. Scans that are overlaid share their exact value. */
function hitFigure(name: string, subject: string, scans: Finding[], all: Finding[]): Figure[] {
  const [exact, error] = ['exact', 'exactError'].map((key) => numberIn(scans[0].summary, key));
  const series = scans.map((scan) => ({
    label: scan.name,
    why: scan.why,
    points: tableOf(scan, 'scan').map((row) => pointAt(row.hits, counted(row.hits, 'hit'), row.value, row.error)),
  }));
  const reference = Number.isNaN(exact)
    ? undefined
    : { ...interval(exact, error), label: `exact: ${withError(exact, error)}` };
  return [
    {
      name: `${name}-hits`,
      title: 'Convergence with the number of hits',
      subject,
      caption: 'The point for N hits uses the first N on every configuration, so the points are correlated.',
      chart: {
        x: { label: 'N_{hits}', logarithmic: true },
        y: { label: symbolOf(scannedBy(scans[0], all)) },
        series,
        reference,
      },
    },
  ];
}

const table = (scan: Finding) => ({
  title: 'Hits',
  head: ['N_{hits}', 'Cost', 'Value'],
  rows: tableOf(scan, 'scan').map(({ hits, inversions, value, error }) => ({
    why: scan.why,
    cells: [plain(hits), plain(inversions), measured(value, error)],
  })),
});

export function hitScanKind(fits: Repeatable[]) {
  const stage = hitScanOf(fits);
  return defineScan({
    schema: hitScanSpec,
    stages: [stage],
    plan: (entry, spec) => planHitScan(stage, entry, spec),
    text,
    symbol: () => 'value',
    members: () => ({}),
    figures: (scan, all) => hitFigure(scan.name, scan.name, [scan], all),
    overlay: { shared: ({ summary }) => summary.exact, figures: hitFigure },
    table,
  });
}
