/** What the results that rest on the axial Ward identity ask of their measurement, which is a meson or an import. */
import type { MesonCorrelators } from '../../../schemas/results/imported.js';
import type { ImportedPart } from '../../../stages/support/analysis/imported.js';
import type { Selected } from '../../plan/measurement.js';
import type { Entry } from '../../plan/results/entry.js';
import { selectImported } from '../../plan/results/imported.js';
import { findChannel, measurementNamed } from '../../plan/results/references.js';
import { selectRequired } from '../../plan/results/two-point.js';
import { isMeson, type Meson } from '../measurements/meson.js';

/** The channel of each correlator. `axial` is the time component of the local axial current, from a pseudoscalar source. */
export const CHANNELS = { pseudoscalar: 'pseudoscalar', midpoint: 'midpoint', axial: 'GammaTGamma5/Gamma5' } as const;
export type Role = keyof typeof CHANNELS;

/** In a moving meson the spatial currents enter the identity too. A twist that both quarks share moves nothing. */
export function mesonAtRest(entry: Entry, of: string, what: string): Meson {
  const { spec } = measurementNamed(entry, of);
  if (!isMeson(spec))
    return entry.refuse(
      'of',
      `${of} is not a meson measurement, whose quark masses and normalisation are known; name one of the type meson`,
    );
  const { quarks, momentum } = spec;
  const moving = momentum.some(Boolean) || quarks[0].twist.join() !== quarks[1].twist.join();
  const advice = 'measure it with no momentum, and with the same twist on both quarks';
  entry.check('of', moving && `the meson of ${of} moves, and ${what} needs one at rest; ${advice}`);
  return spec;
}

/** m₁ + m₂ of a meson at rest. */
export function sumOfQuarkMasses(entry: Entry, of: string, what: string): number {
  const { imported } = measurementNamed(entry, of);
  const masses = imported ? imported.quarkMasses : mesonAtRest(entry, of, what).quarks.map(({ mass }) => mass);
  if (masses) return masses[0] + masses[1];
  return entry.refuse(
    'of',
    `${what} needs the bare masses of the quarks; add them to the import ${of}, as in quarkMasses: [0.04, 0.04]`,
  );
}

export interface MesonData {
  data: Selected[];
  /** Set if the study names the correlators. Each is then an input of its own. */
  imported?: ImportedPart[];
}

/** The correlators in the order of `roles`. `otherwise` is what else the user could do about a missing one. */
export function selectMesons(
  entry: Entry,
  { of, correlators }: { of: string; correlators?: MesonCorrelators },
  roles: readonly Role[],
  otherwise = '',
): MesonData {
  const measured = measurementNamed(entry, of);
  entry.check(
    'correlators',
    correlators && !measured.imported && `this is for imported data, and ${of} was measured by zedtwo; leave it out`,
  );
  const lacking = roles.find((role) => !correlators?.[role] && !findChannel(measured, CHANNELS[role]));
  if (measured.imported && lacking) {
    const advice = `say which correlator it is, as in correlators: { ${lacking}: … }${otherwise}`;
    entry.refuse('of', `${of} has no channel ${CHANNELS[lacking]}; ${advice}`);
  }
  if (!correlators)
    return {
      data: [
        selectRequired(
          entry,
          of,
          roles.map((role) => CHANNELS[role]),
          otherwise,
        ),
      ],
    };
  const found = roles.map((role) =>
    selectImported(entry, of, correlators[role] ?? { channel: CHANNELS[role], factor: 1 }, ['correlators', role]),
  );
  const data = found.map(({ selected }) => selected);
  entry.check(
    'correlators',
    data.some((one) => one.measured.T !== measured.T) && 'they differ in their number of time slices',
  );
  // Ratios are taken between them, so each is brought to the normalisation of `of`.
  const imported = found.map(({ selected, imported: { part, factor } }) => {
    const divisor = selected.measured.imported?.sourceVolume ?? measured.divisor;
    return { part, factor: factor * (measured.divisor / divisor) };
  });
  return { data, imported };
}
