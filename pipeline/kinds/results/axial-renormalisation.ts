import {
  axialRenormalisationSpec,
  type AxialRenormalisationSpec,
} from '../../../schemas/results/axial-renormalisation.js';
import type { ResultSpec } from '../../../schemas/results/keys.js';
import { fitAxialRenormalisation } from '../../../stages/results/axial-renormalisation.js';
import type { Entry, PlannedFit } from '../../plan/results/entry.js';
import { plannedFit } from '../../plan/results/fit.js';
import { measurementNamed } from '../../plan/results/references.js';
import { checkRange } from '../../plan/results/two-point.js';
import { fitFigures, plateauStyle } from '../../report/figures/fits.js';
import { stateFacts } from '../../results/states.js';
import { defineFit } from '../kind.js';
import { selectMesons, sumOfQuarkMasses } from './meson-at-rest.js';

export const isAxialRenormalisation = (spec: ResultSpec): spec is AxialRenormalisationSpec =>
  spec.type === 'axial-renormalisation';

/** `otherwise` is what else the user could do about a missing channel. */
export function planAxialRenormalisation(
  entry: Entry,
  spec: Omit<AxialRenormalisationSpec, 'type'>,
  otherwise?: string,
): PlannedFit {
  const quarkMasses = sumOfQuarkMasses(entry, spec.of, 'Z_A');
  const { sink = 'point' } = measurementNamed(entry, spec.of);
  const local = `Z_A needs a point sink, from any source; name a measurement like ${spec.of} with no sink`;
  entry.check('of', sink !== 'point' && local);
  const { data, ...named } = selectMesons(entry, spec, ['pseudoscalar', 'midpoint', 'axial'], otherwise);
  const slices = checkRange(entry, 'range', spec.range, { T: data[0].measured.T, symmetry: 'odd', needed: 1 });
  const params = { ...spec, ...named, quarkMasses };
  return plannedFit(entry, fitAxialRenormalisation, params, data, spec.correlated ? slices : 0);
}

export const axialRenormalisationKind = defineFit({
  schema: axialRenormalisationSpec,
  stage: fitAxialRenormalisation,
  fit: (entry, spec) => planAxialRenormalisation(entry, spec),
  quantities: () => [],
  text: (summary) => ({ facts: stateFacts(summary) }),
  symbol: () => 'Z_{A}',
  subject: (_, measured) => measured,
  plateau: { style: () => plateauStyle('Axial renormalisation', 'Z_{A}(t)'), symmetry: 'odd' },
  figures: fitFigures,
  table: () => undefined,
});
