import { correlatorSpec } from '../../../schemas/results/correlator.js';
import { fitCorrelator } from '../../../stages/results/correlator.js';
import { outsideData } from '../../../stages/support/analysis/curves.js';
import { foldedSlices } from '../../../stages/support/analysis/two-point.js';
import { plannedFit } from '../../plan/results/fit.js';
import { selectChannel } from '../../plan/results/two-point.js';
import { fitFigures } from '../../report/figures/fits.js';
import { defineFit } from '../kind.js';

export const correlatorKind = defineFit({
  schema: correlatorSpec,
  stage: fitCorrelator,
  fit(entry, spec) {
    const { measured, signal, data } = selectChannel(entry, spec);
    const { t } = spec;
    entry.check('t', outsideData(t, measured.T));
    const vanishes = foldedSlices([t, t], measured.T, signal.symmetry ?? 'even').length === 0;
    entry.check('t', vanishes && `an odd correlator vanishes at t = ${t}; choose another time slice`);
    return plannedFit(entry, fitCorrelator, { t, ...signal, divisor: measured.divisor }, data);
  },
  quantities: () => [],
  text: () => ({}),
  symbol: ({ spec }) => `C(${spec.t})`,
  subject: ({ t }, measured) => `${measured}, t = ${t}`,
  plateau: undefined,
  figures: fitFigures,
  table: () => undefined,
});
