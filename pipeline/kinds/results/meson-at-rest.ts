/** What the results that rest on the axial Ward identity ask of their measurement. */
import type { Entry } from '../../plan/results/entry.js';
import { measurementNamed } from '../../plan/results/references.js';
import { isMeson, type Meson } from '../measurements/meson.js';

/** The time component of the local axial current, from a pseudoscalar source. */
export const AXIAL_CHANNEL = 'GammaTGamma5/Gamma5';

/** In a moving meson the spatial currents enter the identity too. A twist that both quarks share moves nothing. */
export function mesonAtRest(entry: Entry, of: string, what: string): Meson {
  const { spec } = measurementNamed(entry, of);
  if (!isMeson(spec))
    return entry.refuse('of', `${of} is not a meson measurement, whose quark masses and normalisation are known`);
  const { quarks, momentum } = spec;
  const moving = momentum.some(Boolean) || quarks[0].twist.join() !== quarks[1].twist.join();
  const advice = 'measure it with no momentum, and with the same twist on both quarks';
  entry.check('of', moving && `the meson of ${of} moves, and ${what} needs one at rest; ${advice}`);
  return spec;
}
