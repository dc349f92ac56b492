import type { DecayConstantSpec } from '../../../../schemas/results/decay-constant.js';
import { fitDecayConstant } from '../../../../stages/results/decay-constant/index.js';
import type { Entry, PlannedFit } from '../../../plan/results/entry.js';
import { plannedFit } from '../../../plan/results/fit.js';
import { measurementNamed, ownResultNamed } from '../../../plan/results/references.js';
import { checkRange } from '../../../plan/results/two-point.js';
import { isAxialRenormalisation, planAxialRenormalisation } from '../axial-renormalisation.js';
import { CHANNELS, selectMesons, sumOfQuarkMasses } from '../meson-at-rest.js';
import { isResidualMass, planResidualMass } from '../residual-mass.js';
import { importedSinks, measuredSinks } from './sinks.js';

/** For each current: its correlator, and the plateau that it needs beside, by its key, its type and its channels. */
const CURRENTS = {
  pseudoscalar: {
    role: 'pseudoscalar',
    symmetry: 'even',
    key: 'residualMass',
    type: 'a residual-mass',
    beside: ['midpoint'],
    is: isResidualMass,
    plan: planResidualMass,
  },
  axial: {
    role: 'axial',
    symmetry: 'odd',
    key: 'axialRenormalisation',
    type: 'an axial-renormalisation',
    beside: ['pseudoscalar', 'midpoint'],
    is: isAxialRenormalisation,
    plan: planAxialRenormalisation,
  },
} as const;

export const currentOf = ({ current, axialRenormalisation }: DecayConstantSpec) =>
  CURRENTS[current ?? (axialRenormalisation === undefined ? 'pseudoscalar' : 'axial')];

function plateauFor(entry: Entry, spec: DecayConstantSpec, local: string): PlannedFit | number {
  const { key, type, is, plan } = currentOf(spec);
  const given = spec[key];
  if (typeof given === 'number') return given;
  if (given === undefined) return plan(entry, { ...spec, of: local }, `, or give ${key}`);
  const other = ownResultNamed(entry, given, key);
  if (!is(other.spec))
    return entry.refuse(key, `${other.name} is a ${other.spec.type}; name ${type}, or give a number`);
  // It may come from another source, so it keeps its own origins, times and hits.
  return plan(other.unselected(), other.spec);
}

const AS_IT_IS = { part: 'real', factor: 1 } as const;

/** A second import has its pseudoscalar under the name that the first has, unless it has only one channel. */
function matchingOf(entry: Entry, { correlators }: DecayConstantSpec, of: string) {
  const { imported, channels } = measurementNamed(entry, of);
  if (!imported) return { of };
  const given = correlators?.pseudoscalar;
  const channel = channels.length === 1 ? channels[0] : (given?.channel ?? CHANNELS.pseudoscalar);
  return { of, correlators: { pseudoscalar: { factor: 1, ...given, of, channel } } };
}

export function planDecayConstant(entry: Entry, spec: DecayConstantSpec): PlannedFit {
  const { role, symmetry, key, beside } = currentOf(spec);
  for (const [current, other] of Object.entries(CURRENTS))
    if (other.key !== key && spec[other.key] !== undefined)
      entry.refuse(other.key, `this belongs to current: ${current}, and ${key} to the other; give only one of them`);
  const { local, matching, sites } = measurementNamed(entry, [spec.of].flat()[0]).imported
    ? importedSinks(entry, spec)
    : measuredSinks(entry, spec, [CHANNELS[role], ...(spec[key] === undefined ? beside : [])]);
  const found = [selectMesons(entry, { ...spec, of: local }, [role])];
  if (matching !== local) found.push(selectMesons(entry, matchingOf(entry, spec, matching), ['pseudoscalar']));
  else if (role === 'axial') found.push(selectMesons(entry, { ...spec, of: local }, ['pseudoscalar']));
  const data = found.flatMap((one) => one.data);

  const { T } = data[0].measured;
  entry.check('of', data.some(({ measured }) => measured.T !== T) && 'they differ in their number of time slices');
  const slices =
    checkRange(entry, 'range', spec.range, { T, symmetry, needed: 2 }) +
    (data[1] && spec.range !== 'auto' ? checkRange(entry, 'range', spec.range, { T, symmetry: 'even', needed: 2 }) : 0);
  const divisorOf = (name: string) => measurementNamed(entry, name).divisor * sites;
  const plateau = plateauFor(entry, spec, local);
  const fitted = typeof plateau === 'number' ? [] : [plateau];
  const params = {
    range: spec.range,
    correlated: spec.correlated,
    covariance: spec.covariance,
    // The axial current needs the quarks' masses only for Z_A, which asks for them itself.
    quarkMasses: role === 'axial' ? 0 : sumOfQuarkMasses(entry, local, 'a decay constant'),
    divisor: divisorOf(local),
    ...(data[1] && { matchingDivisor: divisorOf(matching) }),
    ...(found.some(({ imported }) => imported) && { imported: found.flatMap(({ imported }) => imported ?? AS_IT_IS) }),
    [key]: typeof plateau === 'number' ? plateau : plateau.params,
  };
  const correlatedSlices = Math.max(spec.correlated ? slices : 0, ...fitted.map((fit) => fit.correlatedSlices));
  return plannedFit(entry, fitDecayConstant, params, [...data, ...fitted.flatMap((fit) => fit.data)], correlatedSlices);
}
