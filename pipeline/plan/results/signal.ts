/** Where the symmetries of the action put the signal of a correlator. */
import { gammaPairs } from '../../../schemas/channels.js';
import type { Signal } from '../../../stages/support/analysis/two-point.js';
import { GAMMA, product, type SpinMatrix } from '../../../stages/support/lattice/gamma.js';
import type { PlannedMeasurement } from '../measurement.js';

const commute = (a: SpinMatrix, b: SpinMatrix) => product(a, b).power[0] === product(b, a).power[0];

/**
 * Time reflection conjugates sink and source by γt γ₅, and parity by γt. Since C(p)* = C(−p) on the ensemble, a
 * correlator that is odd under parity is imaginary.
 */
export function signalOf({ spec }: PlannedMeasurement, channel: string): Signal {
  if (spec.type === 'import') return { part: null, symmetry: null };
  if (spec.type === 'bk') return { part: 'real', symmetry: 'none' };
  if (spec.type === 'three-point') return { part: channel === 'GammaT' ? 'real' : 'imaginary', symmetry: 'none' };
  const [[sink, source]] = gammaPairs(channel);
  const evenUnder = (matrix: SpinMatrix) => commute(GAMMA[sink], matrix) === commute(GAMMA[source], matrix);
  return {
    part: evenUnder(GAMMA.GammaT) ? 'real' : 'imaginary',
    symmetry: evenUnder(GAMMA.GammaTGamma5) ? 'even' : 'odd',
  };
}
