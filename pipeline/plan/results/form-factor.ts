/** Plans a form factor, with every two-point and three-point function that its ratios need. */
import { THREE_POINT_CHANNELS } from '../../../schemas/channels.js';
import type { Lattice, SpatialVector } from '../../../schemas/lattice.js';
import type { ResultSpecOf } from '../../../schemas/results.js';
import { AT_POINT, AT_REST } from '../../../stages/results/form-factor/index.js';
import { bothOf, type Pair } from '../../../stages/results/form-factor/kinematics.js';
import { fitFormFactor } from '../../../stages/results/form-factor/index.js';
import type { Quark, Source } from '../measurement.js';
import type { Entry } from './entry.js';
import { plannedFit, type PlannedFit } from './fit.js';
import { select } from './selection.js';
import { checkRange } from './two-point.js';

type Spec = ResultSpecOf<'form-factor'>;

/** The most time slices in any one fit. */
function checkTimes(entry: Entry, { separation, range, massRange }: Spec, T: number): number {
  entry.check('separation', separation >= T && `${separation} is outside the lattice; give 2 to ${T - 1}`);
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
    const measured = planner.measure({ type: 'meson', ...shared, quarks: [quark, spectator], channels }, key);
    return select(entry, measured, channels);
  };
  const threePoint = (initial: Quark, final: Quark) => () => {
    const measured = planner.measure({ type: 'three-point', ...shared, initial, final, spectator, separation }, key);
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

export function planFormFactor(entry: Entry, spec: Spec): PlannedFit {
  const { planner } = entry;
  const { lattice } = planner;
  if (!lattice) return entry.refuse([], 'a form factor is measured on gauge fields; add an ensemble');
  entry.check([], !planner.study.spec.action && 'a form factor needs an action, such as { ls: 16, m5: 1.8 }');
  const source = planner.source(spec.source, [...entry.key, 'source']);
  if (source.type === 'Z2PSGFWall' || source.type === 'Z2SEMGFWall')
    entry.refuse('source', `${spec.source} is a ${source.type}; use Point, Z2PSWall, Z2SEMWall or GFWall`);
  const spectator = planner.quark(spec.spectator, [...entry.key, 'spectator']);
  const quarks = bothOf((role) => planner.quark(spec[role], [...entry.key, role]));
  const slices = checkTimes(entry, spec, lattice[3]);

  const resting = bothOf((role) => ({ ...quarks[role], twist: spectator.twist }));
  const points = spec.kinematics.map((twists) =>
    bothOf((role) => ({ ...quarks[role], twist: twists[`${role}Twist`] ?? quarks[role].twist })),
  );
  const measure = (pair: Pair<Quark>, names: readonly (typeof AT_POINT)[number][]) =>
    names.map((name) => correlators(entry, source, spectator, spec.separation, pair)[name]());
  const data = [...measure(resting, AT_REST), ...points.flatMap((pair) => measure(pair, AT_POINT))];
  const params = {
    ...spec,
    equalMasses: quarks.initial.mass === quarks.final.mass,
    L: lattice[0],
    momenta: points.map((pair) => bothOf((role) => momentumOf(pair[role], spectator, lattice))),
  };
  return plannedFit(entry, fitFormFactor, params, data, spec.correlated ? slices : 0);
}
