import { decayConstantSpec, type DecayConstantSpec } from '../../../schemas/results/decay-constant.js';
import { fitDecayConstant } from '../../../stages/results/decay-constant.js';
import { fitResidualMass } from '../../../stages/results/residual-mass.js';
import { Entry, type PlannedFit } from '../../plan/results/entry.js';
import { plannedFit } from '../../plan/results/fit.js';
import { measurementNamed, resultNamed } from '../../plan/results/references.js';
import { checkRange, selectRequired } from '../../plan/results/two-point.js';
import { EFFECTIVE_MASS, fitFigures } from '../../report/figures/fits.js';
import { numberIn, quoteField } from '../../results/fields.js';
import { priorNotes, stateFacts } from '../../results/states.js';
import { sourceTypesWhere } from '../../study/kinds.js';
import { defineFit } from '../kind.js';
import { isMeson } from '../measurements/meson.js';
import { isResidualMass, planResidualMass } from './residual-mass.js';

function residualMassFor(entry: Entry, spec: DecayConstantSpec): PlannedFit | number {
  if (typeof spec.residualMass === 'number') return spec.residualMass;
  if (spec.residualMass === undefined) return planResidualMass(entry, spec, ', or give residualMass');
  const other = resultNamed(entry, spec.residualMass, 'residualMass');
  if (!isResidualMass(other.spec))
    return entry.refuse(
      'residualMass',
      `${other.name} is a ${other.spec.type}; name a residual-mass, or give a number`,
    );
  // It may come from another source, so it keeps its own origins, times and hits.
  return planResidualMass(other.unselected(), other.spec);
}

function planDecayConstant(entry: Entry, spec: DecayConstantSpec): PlannedFit {
  const { spec: meson } = measurementNamed(entry, spec.of);
  if (!isMeson(meson))
    return entry.refuse('of', `${spec.of} is not a meson measurement, whose quark masses and normalisation are known`);
  const { source, quarks, momentum } = meson;
  const local = sourceTypesWhere(entry.planner.study.kinds, ({ coulomb }) => !coulomb);
  const unnormalised = `a ${source.type} does not give the local matrix element; use ${local}`;
  entry.check('of', source.coulomb && unnormalised);
  const moving = momentum.some(Boolean) || quarks[0].twist.join() !== quarks[1].twist.join();
  entry.check('of', moving && `the meson of ${spec.of} moves; a decay constant needs one at rest`);

  const data = selectRequired(entry, spec.of, ['pseudoscalar']);
  const slices = checkRange(entry, 'range', spec.range, { T: data.measured.T, symmetry: 'even', needed: 2 });
  const residual = residualMassFor(entry, spec);
  const fitted = typeof residual === 'number' ? [] : [residual];
  const params = {
    ...spec,
    quarkMasses: quarks[0].mass + quarks[1].mass,
    divisor: data.measured.divisor,
    residualMass: typeof residual === 'number' ? residual : fitResidualMass.estimator.params.parse(residual.params),
  };
  const correlatedSlices = Math.max(spec.correlated ? slices : 0, ...fitted.map((fit) => fit.correlatedSlices));
  return plannedFit(entry, fitDecayConstant, params, [data, ...fitted.flatMap((fit) => fit.data)], correlatedSlices);
}

export const decayConstantKind = defineFit({
  schema: decayConstantSpec,
  stage: fitDecayConstant,
  fit: planDecayConstant,
  quantities: () => ['mass', 'amplitude', 'residualMass'],
  text: (summary) => ({
    facts: stateFacts(summary),
    notes: [
      `mass ${quoteField(summary, 'mass')}, residual mass ${quoteField(summary, 'residualMass')}`,
      ...priorNotes(summary),
    ],
  }),
  symbol: () => 'a f',
  subject: (_, measured) => measured,
  plateau: {
    style: EFFECTIVE_MASS,
    symmetry: 'none',
    step: ({ summary }) => ({ name: 'mass', value: numberIn(summary, 'mass'), error: numberIn(summary, 'massError') }),
  },
  figures: fitFigures,
  table: () => undefined,
});
