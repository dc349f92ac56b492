import { massSpec, type MassSpec } from '../../../schemas/results/mass.js';
import { fitMass } from '../../../stages/results/mass.js';
import type { Summary } from '../../../stages/support/data/result.js';
import { labelOf, levelsOf, parameterNames } from '../../../stages/support/states/model.js';
import { AVERAGED_STATES, quantityNames, soleShape } from '../../../stages/support/states/one-correlator.js';
import type { Entry, PlannedFit } from '../../plan/results/entry.js';
import { plannedFit } from '../../plan/results/fit.js';
import { measurementNamed } from '../../plan/results/references.js';
import { constraintsOf } from '../../plan/results/states.js';
import { checkRangeOfStates, selectChannel } from '../../plan/results/two-point.js';
import { interval } from '../../report/chart.js';
import { EFFECTIVE_MASS, fitFigures } from '../../report/figures/fits.js';
import { energyFigures, ratioFigures } from '../../report/figures/states.js';
import { intervalOf, type Finding } from '../../report/findings.js';
import { measured } from '../../report/table.js';
import { numberIn, quoteField } from '../../results/fields.js';
import { priorNotes, stateFacts } from '../../results/states.js';
import { defineFit } from '../kind.js';

function planMass(entry: Entry, spec: MassSpec): PlannedFit {
  const {
    isTwoPoint,
    spec: { type },
  } = measurementNamed(entry, spec.of);
  entry.check('of', !isTwoPoint && `a mass needs a two-point function, and ${spec.of} is a ${type}`);
  const { measured, signal, forwardOnly, data } = selectChannel(entry, spec);
  entry.check('channel', measured.whyNoMass?.(data[0].channels[0]));
  const { range, correlated, covariance, states, oscillating, constant } = spec;
  const slices = checkRangeOfStates(entry, spec, { T: measured.T, symmetry: signal.symmetry });
  const usual = range === 'auto' ? AVERAGED_STATES : 1;
  const names = parameterNames([{ name: '', states: states ?? usual, oscillating }], [soleShape(constant)]);
  const params = {
    ...{ range, correlated, covariance, ...signal },
    ...(states && (states > 1 || range === 'auto') && { states }),
    ...(forwardOnly && { forwardOnly }),
    ...(oscillating > 0 && { oscillating }),
    ...(constant && { constant }),
    ...constraintsOf(entry, spec, names, range !== 'auto' && (states ?? 1) + oscillating > 1),
  };
  return plannedFit(entry, fitMass, params, data, correlated && !params.svdCut ? slices : 0);
}

/** The states that it reports, each with the keys of its energy and its amplitude. */
const statesOf = ({ states = 1, oscillating }: MassSpec) =>
  levelsOf({ name: '', states, oscillating }).map((level) => ({
    label: `E${labelOf(level)}`,
    keys: quantityNames(level),
  }));

const HEAD = ['State', 'Energy', 'Amplitude'];
const statesIn = (summary: Summary, spec: MassSpec) => {
  const found = statesOf(spec).filter(({ keys }) => keys[0] in summary);
  return found.length > 1 ? found : [];
};

function figures(finding: Finding<MassSpec>) {
  const { name, summary } = finding;
  const excited = 'E1' in summary ? [interval(numberIn(summary, 'E1'), numberIn(summary, 'E1Error'))] : [];
  const spectrum = { subject: name, states: numberIn(summary, 'states'), energies: [intervalOf(summary), ...excited] };
  const [plateau, ...others] = fitFigures(finding);
  return [plateau, ...ratioFigures(finding, [name]), ...energyFigures(finding, [spectrum]), ...others];
}

export const massKind = defineFit({
  schema: massSpec,
  stage: fitMass,
  fit: planMass,
  quantities(spec) {
    const ofStates = statesOf(spec).flatMap(({ keys }) => keys);
    return [...ofStates.slice(1), ...(spec.constant ? ['constant'] : [])];
  },
  text(summary, spec) {
    const rows = statesIn(summary, spec).map(({ label, keys }) => [
      label,
      ...keys.map((key) => quoteField(summary, key)),
    ]);
    const head = HEAD.map((word) => word.toLowerCase());
    const constant = spec.constant ? [`constant term ${quoteField(summary, 'constant')}`] : [];
    return {
      facts: [...stateFacts(summary), ...constant],
      table: rows.length > 0 ? [head, ...rows] : [],
      notes: priorNotes(summary),
    };
  },
  symbol: () => 'a m',
  subject: (_, measured) => measured,
  plateau: { style: () => EFFECTIVE_MASS, symmetry: 'none' },
  figures,
  table({ summary, spec, why }) {
    const cell = (key: string) =>
      measured(numberIn(summary, key), key === 'value' ? summary.error : numberIn(summary, `${key}Error`));
    const rows = statesIn(summary, spec).map(({ label, keys }) => ({ why, cells: [label, ...keys.map(cell)] }));
    return rows.length > 0 ? { title: 'States', head: HEAD, rows } : undefined;
  },
});
