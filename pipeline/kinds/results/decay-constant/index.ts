import { decayConstantSpec, type DecayConstantSpec } from '../../../../schemas/results/decay-constant.js';
import { fitDecayConstant } from '../../../../stages/results/decay-constant/index.js';
import { tableOf } from '../../../../stages/support/data/result.js';
import { interval, type Figure } from '../../../report/chart.js';
import { EFFECTIVE_MASS, fitFigures, foldedRange } from '../../../report/figures/fits.js';
import { betweenSlices, fittedCurve, type Range } from '../../../report/figures/series.js';
import type { Finding } from '../../../report/findings.js';
import { numberIn, quoteField } from '../../../results/fields.js';
import { priorNotes, stateFacts } from '../../../results/states.js';
import { defineFit } from '../../kind.js';
import { currentOf, planDecayConstant } from './plan.js';

const isAxial = (spec: DecayConstantSpec) => currentOf(spec).role === 'axial';

/** The effective mass of the second correlator is drawn beside that of the first. */
function figures(finding: Finding<DecayConstantSpec>): Figure[] {
  const [plateau, ...others] = fitFigures(finding);
  const rows = betweenSlices(tableOf(finding, 'matchingEffectiveMass'));
  if (rows.length === 0) return [plateau, ...others];
  const { summary, why, spec } = finding;
  const range = foldedRange(summary.range as Range, numberIn(summary, 'T'), 'even');
  const { points } = fittedCurve(rows, range, interval(NaN));
  const series = [...plateau.chart.series, { label: 'pseudoscalar, with a sink like the source', why, points }];
  const first = isAxial(spec) ? 'the axial current' : 'the point sink';
  const caption = `${plateau.caption} The first series is ${first}; both were fitted together.`;
  return [{ ...plateau, caption, chart: { ...plateau.chart, series } }, ...others];
}

export const decayConstantKind = defineFit({
  schema: decayConstantSpec,
  stage: fitDecayConstant,
  fit: planDecayConstant,
  quantities: (spec) => ['mass', 'amplitude', currentOf(spec).key],
  text(summary) {
    const [what, key] = 'residualMass' in summary ? ['residual mass', 'residualMass'] : ['Z_A', 'axialRenormalisation'];
    const note = `mass ${quoteField(summary, 'mass')}, ${what} ${quoteField(summary, key)}`;
    return { facts: stateFacts(summary), notes: [note, ...priorNotes(summary)] };
  },
  symbol: () => 'a f',
  subject: (_, measured) => measured,
  plateau: {
    style: () => EFFECTIVE_MASS,
    symmetry: 'none',
    step: ({ summary }) => ({ name: 'mass', value: numberIn(summary, 'mass'), error: numberIn(summary, 'massError') }),
  },
  figures,
  table: () => undefined,
});
