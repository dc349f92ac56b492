import { flowScaleSpec, type FlowScaleSpec } from '../../../schemas/results/flow-scale.js';
import { FEWEST_TIMES, fitFlowScale } from '../../../stages/results/flow-scale.js';
import { tableOf } from '../../../stages/support/data/result.js';
import type { Entry, PlannedFit } from '../../plan/results/entry.js';
import { plannedFit } from '../../plan/results/fit.js';
import { measurementNamed } from '../../plan/results/references.js';
import { select } from '../../plan/results/selection.js';
import type { Figure } from '../../report/chart.js';
import { fitFigures } from '../../report/figures/fits.js';
import { quotedLabel } from '../../report/figures/series.js';
import type { Finding } from '../../report/findings.js';
import { defineFit } from '../kind.js';
import { ENERGY_AXIS, flowChart } from '../measurements/flow/figures.js';

const WORDS = {
  t0: { plain: 't₀ / a²', symbol: 't_{0} / a²', axis: ENERGY_AXIS, crossing: 't₀' },
  w0: { plain: 'w₀ / a', symbol: 'w_{0} / a', axis: `τ d(${ENERGY_AXIS}) / dτ`, crossing: 'w₀²' },
};

function planFlowScale(entry: Entry, { of, scale, channel }: FlowScaleSpec): PlannedFit {
  const measured = measurementNamed(entry, of);
  const { spec, T, flow, imported, channels } = measured;
  const noFlow = imported
    ? `${of} has no flow times; give the import columns: { flowTime: … }, or flowInterval if its time slices count them`
    : `${of} is of the type ${spec.type}; name a measurement such as { type: flow, time: 4 }`;
  if (!flow) return entry.refuse('of', noFlow);
  const cure = imported ? 'measure the flow more often' : 'raise its time, or lower its every';
  entry.check(
    'of',
    T < FEWEST_TIMES && `a scale needs at least ${FEWEST_TIMES} flow times, and ${of} has ${T}; ${cure}`,
  );
  const other = channels.find((one) => one !== 'charge');
  entry.check(
    'of',
    !channels.includes(channel) &&
      `${of} has no ${channel}; ${other ? `set channel: ${other}` : 'import an energy density'}`,
  );
  return plannedFit(entry, fitFlowScale, { scale, ...flow }, [select(entry, measured, [channel])]);
}

function crossingFigure(finding: Finding<FlowScaleSpec>): Figure {
  const { name, spec, why } = finding;
  const { axis, crossing } = WORDS[spec.scale];
  return {
    name: `${name}-flow`,
    title: 'Scale of the flow',
    subject: name,
    caption: `By the ${spec.channel}. The curve meets the dashed line at τ = ${crossing}.`,
    chart: flowChart(axis, [{ label: quotedLabel(finding), why, rows: tableOf(finding, 'flow') }]),
  };
}

export const flowScaleKind = defineFit({
  schema: flowScaleSpec,
  stage: fitFlowScale,
  fit: planFlowScale,
  quantities: () => [],
  text: (_, { scale }) => ({ facts: [WORDS[scale].plain] }),
  symbol: ({ spec }) => WORDS[spec.scale].symbol,
  subject: ({ scale, channel }) => WORDS[scale].plain + (channel === 'clover' ? '' : `, by the ${channel}`),
  plateau: undefined,
  figures: (finding) => [crossingFigure(finding), ...fitFigures(finding)],
  table: () => undefined,
});
