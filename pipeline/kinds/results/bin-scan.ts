import { binScanSpec, type BinScanSpec } from '../../../schemas/results/bin-scan.js';
import { binScanOf, type BinScan } from '../../../stages/results/bin-scan.js';
import type { Repeatable } from '../../../stages/support/analysis/subject.js';
import { largestBinSize } from '../../../stages/support/data/configurations.js';
import { tableOf, type Summary } from '../../../stages/support/data/result.js';
import { binsToCorrelate } from '../../../stages/support/statistics/weights.js';
import type { Node } from '../../plan/graph.js';
import { Entry } from '../../plan/results/entry.js';
import { binnedData, binSize } from '../../plan/results/fit.js';
import { checkSteps, FEWEST_BINS, fitNamed, repeatedFit, steps } from '../../plan/results/scans.js';
import { chainFigures } from '../../report/figures/chains.js';
import { binSizeFigure, type ErrorsByBinSize } from '../../report/figures/fits.js';
import type { Finding } from '../../report/findings.js';
import { measured, plain } from '../../report/table.js';
import { numberIn, quoteField, rowsIn } from '../../results/fields.js';
import { withError } from '../../results/notation.js';
import type { Extras } from '../../results/present.js';
import { defineScan } from '../kind.js';

function plan(stage: BinScan, entry: Entry, spec: BinScanSpec): Node {
  const fit = fitNamed(entry, spec.of, ['of']);
  const N = fit.data[0].trajectories.length;
  entry.check('of', N < FEWEST_BINS && `a bin scan needs at least ${FEWEST_BINS} configurations, and there are ${N}`);
  const data = binnedData(fit, binSize(fit, 1));
  const needed = fit.correlatedSlices && binsToCorrelate(fit.correlatedSlices, fit.params.covariance === 'resampled');
  const largest = (bins: number) => largestBinSize(fit.data[0], Math.max(bins, needed));
  const sizes = spec.sizes ?? steps(largest(FEWEST_BINS));
  checkSteps(entry, 'sizes', sizes, 1, largest(2), `the fit needs enough bins of its ${N} configurations`);
  return entry.planner.graph.add(stage, { of: repeatedFit(fit), sizes }, { data }, entry.facts());
}

const text = (summary: Summary): Extras => ({
  table: [
    ['size', 'bins', 'value', 'error / unbinned'],
    ...rowsIn(summary, 'scan').map((row) => {
      const ratio = numberIn(row, 'ratio');
      const uncertainty = (ratio * numberIn(row, 'errorOfError')) / numberIn(row, 'error') || 0;
      return [`${row.size}`, `${row.bins}`, quoteField(row, 'value'), withError(ratio, uncertainty)];
    }),
  ],
  notes: [`τ_int = ${quoteField(summary, 'tauInt')} configurations; suggested bin size ${summary.suggestedSize}`],
});

const table = (scan: Finding) => ({
  title: 'Bin sizes',
  head: ['Size', 'Bins', 'Value', 'Error / unbinned'],
  rows: tableOf(scan, 'scan').map(({ size, bins, value, error, errorOfError, ratio }) => ({
    why: scan.why,
    cells: [plain(size), plain(bins), measured(value, error), measured(ratio, (ratio * errorOfError) / error || 0)],
  })),
});

/** A scan has refitted at each size, and knows the unbinned error. */
function refittedErrors(scan: Finding): ErrorsByBinSize {
  const rows = tableOf(scan, 'scan');
  return { rows, unit: rows[0]?.error / rows[0]?.ratio, unitSize: 1 };
}

const scanFigure = (name: string, subject: string, scans: Finding[]) =>
  binSizeFigure(name, subject, scans, refittedErrors);

export function binScanKind(fits: Repeatable[]) {
  const stage = binScanOf(fits);
  return defineScan({
    schema: binScanSpec,
    stages: [stage],
    plan: (entry, spec) => plan(stage, entry, spec),
    text,
    symbol: () => 'value',
    members: () => ({}),
    figures: (scan) => [...scanFigure(scan.name, scan.name, [scan]), ...chainFigures(scan)],
    overlay: { shared: () => null, figures: scanFigure },
    table,
  });
}
