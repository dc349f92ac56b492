/** Plans a form factor, with every two-point and three-point function that its ratios need. */
import type { Lattice, SpatialVector } from '../../../../schemas/lattice.js';
import { THREE_POINT_CHANNELS } from '../../../../schemas/measurements/three-point.js';
import type { FormFactorSpec } from '../../../../schemas/results/form-factor.js';
import type { SourceTraits } from '../../../../schemas/sources/keys.js';
import { AT_POINT, AT_REST, fitFormFactor } from '../../../../stages/results/form-factor/index.js';
import { bothOf, type Pair } from '../../../../stages/results/form-factor/kinematics.js';
import { Entry, type PlannedFit } from '../../../plan/results/entry.js';
import { plannedFit } from '../../../plan/results/fit.js';
import { select } from '../../../plan/results/selection.js';
import { checkRange } from '../../../plan/results/two-point.js';
import type { Quark } from '../../../plan/source-hit.js';
import { sourceTypesWhere, type Source } from '../../../study/kinds.js';
import { mesonContraction } from '../../measurements/meson.js';
import { threePointContraction } from '../../measurements/three-point.js';
import { importedTransitions } from './imported.js';

/** The most time slices in any one fit. */
function checkTimes(entry: Entry, { separation, range, massRange }: FormFactorSpec, T: number): number {
  entry.check('separation', separation >= T && `${separation} is outside the lattice; give 2 to ${T - 1}`);
  entry.check([], T % 2 === 1 && `the two-point functions have ${T} time slices, and must be whole: an even T`);
  entry.check('separation', separation < 2 && 'the current needs a time slice between source and sink; give 2 or more');
  if (range[0] < 1 || range[1] >= separation)
    entry.refuse('range', `the current must lie between source and sink, at t = 1 to ${separation - 1}`);
  return Math.max(
    range[1] - range[0] + 1,
    checkRange(entry, 'massRange', massRange, { T, symmetry: 'even', needed: 2 }),
  );
}

/** Each correlator of a transition, planned only when it is asked for. */
function correlators(entry: Entry, source: Source, spectator: Quark, separation: number, quarks: Pair<Quark>) {
  const { planner, key } = entry;
  const shared = { source, momentum: [0, 0, 0] as SpatialVector };
  const twoPoint = (quark: Quark) => () => {
    const channels = ['pseudoscalar'];
    const measured = planner.measure(
      mesonContraction({ ...shared, quarks: [quark, spectator], channels }),
      key.map(String),
    );
    return select(entry, measured, channels);
  };
  const threePoint = (initial: Quark, final: Quark) => () => {
    const measured = planner.measure(
      threePointContraction({ ...shared, initial, final, spectator, separation }),
      key.map(String),
    );
    return select(entry, measured, [...THREE_POINT_CHANNELS]);
  };
  const { initial, final } = quarks;
  return {
    initial: twoPoint(initial),
    final: twoPoint(final),
    if: threePoint(initial, final),
    fi: threePoint(final, initial),
    ii: threePoint(initial, initial),
    ff: threePoint(final, final),
  };
}

/** The spectator is the antiquark, so its twist counts against the quark's. */
const momentumOf = (quark: Quark, spectator: Quark, lattice: Lattice) =>
  quark.twist.map((theta, j) => (2 * Math.PI * (theta - spectator.twist[j])) / lattice[j]) as SpatialVector;

function measuredTransitions(entry: Entry, spec: FormFactorSpec) {
  const name = (key: 'source' | 'initial' | 'final' | 'spectator') =>
    spec[key] ?? entry.refuse(key, 'missing; name the source and the three quarks, or imported `correlators`');
  const onlyImports = 'this is for imported data; name their `correlators`, or leave it out';
  for (const key of ['of', 'spatialExtent'] as const) entry.check(key, spec[key] !== undefined && onlyImports);
  spec.kinematics.forEach((point, k) =>
    entry.check(['kinematics', k, 'correlators'], point.correlators && onlyImports),
  );
  const { planner } = entry;
  const { lattice } = planner;
  if (!lattice) return entry.refuse([], 'a form factor is measured on gauge configurations; add an ensemble');
  entry.check([], !planner.study.spec.action && 'a form factor needs an action, such as { ls: 16, m5: 1.8 }');
  const source = planner.source(name('source'), [...entry.key, 'source']);
  const suits = ({ gauge, noisy }: SourceTraits) => !(gauge === 'Coulomb' && noisy);
  if (!suits(source))
    entry.refuse('source', `${spec.source} is a ${source.type}; use ${sourceTypesWhere(planner.study.kinds, suits)}`);
  const spectator = planner.quark(name('spectator'), [...entry.key, 'spectator']);
  const quarks = bothOf((role) => planner.quark(name(role), [...entry.key, role]));
  checkTimes(entry, spec, lattice[3]);

  const resting = bothOf((role) => ({ ...quarks[role], twist: spectator.twist }));
  const points = spec.kinematics.map((twists) =>
    bothOf((role) => ({ ...quarks[role], twist: twists[`${role}Twist`] ?? quarks[role].twist })),
  );
  const measure = (pair: Pair<Quark>, names: readonly (typeof AT_POINT)[number][]) =>
    names.map((name) => correlators(entry, source, spectator, spec.separation, pair)[name]());
  const data = [...measure(resting, AT_REST), ...points.flatMap((pair) => measure(pair, AT_POINT))];
  const params = {
    equalMasses: quarks.initial.mass === quarks.final.mass,
    L: lattice[0],
    momenta: points.map((pair) => bothOf((role) => momentumOf(pair[role], spectator, lattice))),
  };
  return { data, T: lattice[3], params };
}

export function planFormFactor(entry: Entry, spec: FormFactorSpec): PlannedFit {
  const { data, T, params } = spec.correlators
    ? importedTransitions(entry, spec, spec.correlators)
    : measuredTransitions(entry, spec);
  const slices = checkTimes(entry, spec, T);

  const alone = 'an interpolation needs two or more kinematics; add a twist, or {} for both mesons at rest';
  entry.check('interpolate', spec.interpolate && spec.kinematics.length < 2 && alone);

  return plannedFit(entry, fitFormFactor, { ...spec, ...params }, data, spec.correlated ? slices : 0);
}
