import { bagSpec, type BagSpec } from '../../../schemas/results/bag.js';
import { fitBag } from '../../../stages/results/bag.js';
import { tableOf } from '../../../stages/support/data/result.js';
import type { Entry, PlannedFit } from '../../plan/results/entry.js';
import { findChannel, measurementNamed } from '../../plan/results/references.js';
import { interval, type Figure } from '../../report/chart.js';
import { curveFigure, plateauFigure, plateauStyle, soundnessFigures } from '../../report/figures/fits.js';
import { fittedCurve, labelOf, type Range } from '../../report/figures/series.js';
import type { Finding } from '../../report/findings.js';
import { measured } from '../../report/table.js';
import { rangeCell, valueCell } from '../../report/tables/fits.js';
import { numberIn, quoteField } from '../../results/fields.js';
import { stateFacts } from '../../results/states.js';
import { defineFit } from '../kind.js';
import { bagPlateau } from '../measurements/mixing.js';
import { bagChannels, planBetweenKaons } from './kaon-pair.js';

const OPERATORS = ['VV + AA', 'VV − AA', 'SS − PP', 'SS + PP', 'TT'];

const describeOperator = ({ operator }: BagSpec) => OPERATORS[operator - 1];

/** An import that lacks Q₁ gives a bag parameter, but no ratio. */
function planBag(entry: Entry, spec: BagSpec): PlannedFit {
  const { operator, correlators } = spec;
  const hasQ1 = Boolean(correlators?.Q1 ?? findChannel(measurementNamed(entry, spec.of), 'Q1'));
  const endsWithQ1 = operator > 1 && hasQ1;
  const channels = [...bagChannels(entry, spec, operator), ...(endsWithQ1 ? ['Q1'] : [])];
  return planBetweenKaons(entry, fitBag, spec, channels, { operator, endsWithQ1 });
}

/** R₁ is 1, so it is not shown. */
const showsRatio = (summary: Finding['summary']) => 'ratioRange' in summary;

function ratioFigure(finding: Finding<BagSpec>): Figure[] {
  const { name, summary, spec, why } = finding;
  if (!showsRatio(summary)) return [];
  const R = `R_{${spec.operator}}`;
  const style = plateauStyle(`${R} = Q_{${spec.operator}} / Q_{1}`, `${R}(t)`);
  const band = interval(numberIn(summary, 'ratio'), numberIn(summary, 'ratioError'));
  const curve = fittedCurve(tableOf(finding, 'ratioPlateau'), summary.ratioRange as Range, band);
  const label = `${labelOf(finding)}: ratio = ${quoteField(summary, 'ratio')}`;
  return [curveFigure(style, `${name}-ratio`, name, [{ label, why, ...curve }])];
}

function table(finding: Finding<BagSpec>) {
  const { summary, spec, why } = finding;
  if (!showsRatio(summary)) return undefined;
  const ratio = measured(numberIn(summary, 'ratio'), numberIn(summary, 'ratioError'));
  const rows = [
    ['bag parameter', valueCell(finding), rangeCell(finding)],
    [`ratio to ${OPERATORS[0]}`, ratio, (summary.ratioRange as Range).join('–')],
  ];
  return {
    title: `The bare operator ${describeOperator(spec)}`,
    head: ['Quantity', 'Value', 'Fit range'],
    rows: rows.map((cells) => ({ why, cells })),
  };
}

export const bagKind = defineFit({
  schema: bagSpec,
  stage: fitBag,
  fit: planBag,
  quantities: () => ['ratio'],
  text(summary, spec) {
    const ratio = showsRatio(summary) ? [`ratio ${quoteField(summary, 'ratio')}`] : [];
    return { facts: [describeOperator(spec), ...ratio, ...stateFacts(summary)] };
  },
  symbol: ({ spec }) => `B_{${spec.operator}}`,
  subject: (spec, quarks) => `${quarks}, operator ${describeOperator(spec)}`,
  plateau: { style: ({ operator }) => bagPlateau(operator), symmetry: 'none' },
  figures: (fit) => [...plateauFigure(fit.name, fit.name, [fit]), ...ratioFigure(fit), ...soundnessFigures(fit)],
  table,
});
