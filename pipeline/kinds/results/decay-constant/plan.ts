import type { Lattice } from '../../../../schemas/lattice.js';
import type { DecayConstantSpec } from '../../../../schemas/results/decay-constant.js';
import { fitDecayConstant } from '../../../../stages/results/decay-constant/index.js';
import { sliceVolume } from '../../../../stages/support/lattice/geometry.js';
import type { Selected } from '../../../plan/measurement.js';
import type { Entry, PlannedFit } from '../../../plan/results/entry.js';
import { plannedFit } from '../../../plan/results/fit.js';
import { ownResultNamed } from '../../../plan/results/references.js';
import { checkRange, selectRequired } from '../../../plan/results/two-point.js';
import { isAxialRenormalisation, planAxialRenormalisation } from '../axial-renormalisation.js';
import { AXIAL_CHANNEL } from '../meson-at-rest.js';
import { isResidualMass, planResidualMass } from '../residual-mass.js';
import { sinksOf } from './sinks.js';

/** For each current: its channel, and the plateau that it needs beside, by its key, its type and its channels. */
const CURRENTS = {
  pseudoscalar: {
    channel: 'pseudoscalar',
    symmetry: 'even',
    key: 'residualMass',
    type: 'a residual-mass',
    beside: ['midpoint'],
    is: isResidualMass,
    plan: planResidualMass,
  },
  axial: {
    channel: AXIAL_CHANNEL,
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

export function planDecayConstant(entry: Entry, spec: DecayConstantSpec): PlannedFit {
  const { channel, symmetry, key, beside } = currentOf(spec);
  for (const [current, other] of Object.entries(CURRENTS))
    if (other.key !== key && spec[other.key] !== undefined)
      entry.refuse(other.key, `this belongs to current: ${current}, and ${key} to the other; keep one route`);
  const { meson, local, matching } = sinksOf(entry, spec.of, [channel, ...(spec[key] === undefined ? beside : [])]);
  const data = [selectRequired(entry, local, [channel])];
  if (matching !== local || channel !== 'pseudoscalar') data.push(selectRequired(entry, matching, ['pseudoscalar']));

  const { T } = data[0].measured;
  const slices =
    checkRange(entry, 'range', spec.range, { T, symmetry, needed: 2 }) +
    (data[1] && spec.range !== 'auto' ? checkRange(entry, 'range', spec.range, { T, symmetry: 'even', needed: 2 }) : 0);
  // A wall sums an operator over its time slice.
  const sites = meson.source.coulomb ? sliceVolume(entry.planner.lattice as Lattice) : 1;
  const divisorOf = ({ measured }: Selected) => measured.divisor * sites;
  const plateau = plateauFor(entry, spec, local);
  const fitted = typeof plateau === 'number' ? [] : [plateau];
  const params = {
    range: spec.range,
    correlated: spec.correlated,
    covariance: spec.covariance,
    quarkMasses: meson.quarks[0].mass + meson.quarks[1].mass,
    divisor: divisorOf(data[0]),
    ...(data[1] && { matchingDivisor: divisorOf(data[1]) }),
    [key]: typeof plateau === 'number' ? plateau : plateau.params,
  };
  const correlatedSlices = Math.max(spec.correlated ? slices : 0, ...fitted.map((fit) => fit.correlatedSlices));
  return plannedFit(entry, fitDecayConstant, params, [...data, ...fitted.flatMap((fit) => fit.data)], correlatedSlices);
}
