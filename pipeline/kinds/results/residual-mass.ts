import type { ResultSpec } from '../../../schemas/results/keys.js';
import { residualMassSpec, type ResidualMassSpec } from '../../../schemas/results/residual-mass.js';
import { fitResidualMass } from '../../../stages/results/residual-mass.js';
import { Entry, type PlannedFit } from '../../plan/results/entry.js';
import { plannedFit } from '../../plan/results/fit.js';
import { measurementNamed } from '../../plan/results/references.js';
import { checkRange } from '../../plan/results/two-point.js';
import { fitFigures, plateauStyle } from '../../report/figures/fits.js';
import { stateFacts } from '../../results/states.js';
import { defineFit } from '../kind.js';
import { selectMesons } from './meson-at-rest.js';

export const isResidualMass = (spec: ResultSpec): spec is ResidualMassSpec => spec.type === 'residual-mass';

/** `otherwise` is what else the user could do about a missing channel. */
export function planResidualMass(entry: Entry, spec: Omit<ResidualMassSpec, 'type'>, otherwise?: string): PlannedFit {
  const { sink = 'point' } = measurementNamed(entry, spec.of);
  const local = `the residual mass needs a point sink, from any source; name a measurement like ${spec.of} with no sink`;
  entry.check('of', sink !== 'point' && local);
  const { data, ...named } = selectMesons(entry, spec, ['midpoint', 'pseudoscalar'], otherwise);
  const slices = checkRange(entry, 'range', spec.range, { T: data[0].measured.T, symmetry: 'even', needed: 1 });
  return plannedFit(entry, fitResidualMass, { ...spec, ...named }, data, spec.correlated ? slices : 0);
}

export const residualMassKind = defineFit({
  schema: residualMassSpec,
  stage: fitResidualMass,
  fit: (entry, spec) => planResidualMass(entry, spec),
  quantities: () => [],
  text: (summary) => ({ facts: stateFacts(summary) }),
  symbol: () => 'a m_{res}',
  subject: (_, measured) => measured,
  plateau: { style: () => plateauStyle('Residual mass', 'a m_{res}(t)'), symmetry: 'even' },
  figures: fitFigures,
  table: () => undefined,
});
