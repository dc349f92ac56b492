import { massSpec } from '../../../schemas/results/mass.js';
import { fitMass } from '../../../stages/results/mass.js';
import { plannedFit } from '../../plan/results/fit.js';
import { measurementNamed } from '../../plan/results/references.js';
import { checkRange, selectChannel } from '../../plan/results/two-point.js';
import { EFFECTIVE_MASS, fitFigures } from '../../report/figures/fits.js';
import { defineFit } from '../kind.js';

export const massKind = defineFit({
  schema: massSpec,
  stage: fitMass,
  fit(entry, spec) {
    const {
      isTwoPoint,
      spec: { type },
    } = measurementNamed(entry, spec.of);
    entry.check('of', !isTwoPoint && `a mass needs a two-point function, and ${spec.of} is a ${type}`);
    const { measured, signal, data } = selectChannel(entry, spec);
    const slices = checkRange(entry, 'range', spec.range, {
      T: measured.T,
      symmetry: signal.symmetry ?? 'even',
      needed: 2,
    });
    return plannedFit(entry, fitMass, { ...spec, ...signal }, data, spec.correlated ? slices : 0);
  },
  text: () => ({}),
  symbol: () => 'a m',
  subject: (_, measured) => measured,
  plateau: { style: EFFECTIVE_MASS, symmetry: 'none' },
  figures: fitFigures,
  table: () => undefined,
});
