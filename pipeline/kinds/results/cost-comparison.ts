import { costComparisonSpec, type CostComparisonSpec } from '../../../schemas/results/cost-comparison.js';
import { countDeflatedWork, countSharingWork, countWork } from '../../../stages/propagators/invert/work.js';
import { costComparison, workComparison } from '../../../stages/results/cost-comparison.js';
import { tableOf, type Summary } from '../../../stages/support/data/result.js';
import type { Node } from '../../plan/graph.js';
import { Entry } from '../../plan/results/entry.js';
import { addFit, binsIn, binSize } from '../../plan/results/fit.js';
import { FEWEST_BINS, fitNamed, solvesOf } from '../../plan/results/scans.js';
import { trialsOf } from '../../plan/results/work.js';
import { representatives } from '../../report/comparisons.js';
import { plateauFigure } from '../../report/figures/fits.js';
import type { Finding } from '../../report/findings.js';
import { asymmetric, measured, NONE, plain } from '../../report/table.js';
import { FIT_HEAD, fitCells } from '../../report/tables/fits.js';
import { quoteField, rowsIn } from '../../results/fields.js';
import type { Extras } from '../../results/present.js';
import { defineScan } from '../kind.js';

function plan(entry: Entry, spec: CostComparisonSpec): Node {
  const fits = spec.of.map((name, k) => fitNamed(entry, name, ['of', k]));
  const solves = fits.map((fit, k) => {
    const refuseIf = (wrong: boolean, problem: string) => entry.check(['of', k], wrong && `${spec.of[k]} ${problem}`);
    const [type, first] = [fit, fits[0]].map((one) => one.entry.spec.type);
    refuseIf(type !== first, `is a ${type} and ${spec.of[0]} a ${first}; compare results of one type`);
    refuseIf(
      fit.data.some(({ measured }) => !measured.source),
      'comes from no solve of this study, so its cost is unknown',
    );
    const size = binSize(fit);
    const bins = binsIn(fit, size);
    refuseIf(bins < FEWEST_BINS, `has ${bins} bins, and the error of a gain needs at least ${FEWEST_BINS}`);
    return solvesOf(fit, size);
  });
  const { graph } = entry.planner;
  const inversions = solves.map(({ count }) => count);
  const of = fits.map(addFit);
  const trials = solves.flatMap(({ nodes }, of) => trialsOf(entry, nodes).map((trial) => ({ of, ...trial })));
  if (trials.length === 0) return graph.add(costComparison, { inversions }, { of }, entry.facts());
  const params = { inversions, trials: trials.map(({ of, share }) => ({ of, share })) };
  const inputs = { of, approximate: trials.map((one) => one.approximate), exact: trials.map((one) => one.exact) };
  return graph.add(workComparison, params, inputs, entry.facts());
}

function text(summary: Summary, { of: names }: CostComparisonSpec): Extras {
  const rows = rowsIn(summary, 'rows');
  return {
    facts: [`the gain of ${names[1]} over ${names[0]}, in inversions for equal error`],
    table: [
      ['', 'value', 'inversions', `at ${rows[0].inversions} inversions`, 'gain'],
      ...rows.map((row, k) => [
        names[k],
        quoteField(row, 'value'),
        `${row.inversions}`,
        quoteField(row, 'value', 'errorAtEqualCost'),
        k > 0 ? quoteField(row, 'gain') : '1',
      ]),
    ],
  };
}

/** The paper's tables 6 and 7. */
function table(comparison: Finding) {
  const rows = tableOf(comparison, 'rows');
  return {
    title: 'At a fixed cost',
    head: [...FIT_HEAD, 'Cost', `At cost ${rows[0].inversions}`, 'Gain'],
    rows: rows.map(
      ({ value, error, inversions, errorAtEqualCost, gain, gainError, gainErrorPlus, gainErrorMinus }, k) => {
        const member = comparison.members[k];
        const cells = member ? fitCells(member) : [`[${k}]`, NONE, NONE, NONE, measured(value, error), NONE];
        const compared = [
          plain(inversions),
          measured(value, errorAtEqualCost),
          k > 0 ? asymmetric(gain, gainError, gainErrorPlus, gainErrorMinus) : plain(1),
        ];
        const own = compared.map((cell) => (typeof cell === 'string' ? cell : { ...cell, why: comparison.why }));
        return { why: member?.why ?? comparison.why, cells: [...cells, ...own] };
      },
    ),
    notes: [
      'The cost is in inversions. The gain is the factor of inversions saved for the same error as the first row.',
      ...(comparison.members.some((one) => one?.basis?.source?.approximate)
        ? ["An approximate solve counts as its share of an exact one's iterations × Ls."]
        : []),
    ],
  };
}

export const costComparisonKind = defineScan({
  schema: costComparisonSpec,
  stages: [costComparison, workComparison, countWork, countDeflatedWork, countSharingWork],
  plan,
  text,
  symbol: () => 'value',
  members: ({ of }) => ({ of }),
  figures: ({ name, members }) =>
    plateauFigure(name, name, representatives(members.filter((one) => one !== undefined))),
  overlay: undefined,
  table,
});
