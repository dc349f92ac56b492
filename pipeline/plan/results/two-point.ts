/** The results that come from two-point functions. */
import type { ResultSpecOf } from '../../../schemas/results.js';
import { SOURCE_TYPES } from '../../../schemas/source-types.js';
import { outsideData } from '../../../stages/support/analysis/curves.js';
import type { TimeRange } from '../../../stages/support/analysis/estimator.js';
import { fitCorrelator } from '../../../stages/results/correlator.js';
import { fitDecayConstant } from '../../../stages/results/decay-constant.js';
import { fitMass } from '../../../stages/results/mass.js';
import { fitResidualMass } from '../../../stages/results/residual-mass.js';
import { foldedSlices, tooFewSlices, type Signal, type Symmetry } from '../../../stages/support/analysis/two-point.js';
import { sliceVolume } from '../../../stages/support/lattice/geometry.js';
import type { PlannedMeasurement } from '../measurement.js';
import type { Entry } from './entry.js';
import { plannedFit, type PlannedFit } from './fit.js';
import { channelNamed, findChannel, measurementNamed, resultNamed } from './references.js';
import { select } from './selection.js';
import { signalOf } from './signal.js';

/** The number of different slices in a range, which must lie within the data and hold at least `needed`. */
export function checkRange(
  entry: Entry,
  key: string,
  range: TimeRange,
  { T, symmetry, needed }: { T: number; symmetry: Symmetry; needed: number },
): number {
  entry.check(key, outsideData(range[1], T));
  const { length } = foldedSlices(range, T, symmetry);
  entry.check(key, tooFewSlices(length, needed));
  return length;
}

/** How many times a point source's correlator this one is. */
function divisorOf({ planner: { lattice } }: Entry, { spec }: PlannedMeasurement): number {
  const volumeSource =
    spec.type !== 'import' && spec.source.type !== 'Point' && !SOURCE_TYPES[spec.source.type].coulomb;
  return volumeSource && lattice && spec.type !== 'bk' ? sliceVolume(lattice) : 1;
}

function oneChannel(entry: Entry, spec: ResultSpecOf<'mass' | 'correlator'>) {
  const measured = measurementNamed(entry, spec.of);
  const channel = channelNamed(entry, measured, spec.channel);
  const expected = signalOf(measured, channel);
  const signal: Signal = { part: spec.part ?? expected.part, symmetry: spec.symmetry ?? expected.symmetry };
  return { measured, signal, data: [select(entry, measured, [channel])] };
}

export function planMass(entry: Entry, spec: ResultSpecOf<'mass'>): PlannedFit {
  const { type } = measurementNamed(entry, spec.of).spec;
  entry.check('of', type === 'three-point' && `a mass needs a two-point function, and ${spec.of} is a three-point`);
  const { measured, signal, data } = oneChannel(entry, spec);
  const slices = checkRange(entry, 'range', spec.range, {
    T: measured.T,
    symmetry: signal.symmetry ?? 'even',
    needed: 2,
  });
  return plannedFit(entry, fitMass, { ...spec, ...signal }, data, spec.correlated ? slices : 0);
}

export function planCorrelator(entry: Entry, spec: ResultSpecOf<'correlator'>): PlannedFit {
  const { measured, signal, data } = oneChannel(entry, spec);
  const { t } = spec;
  entry.check('t', outsideData(t, measured.T));
  const vanishes = foldedSlices([t, t], measured.T, signal.symmetry ?? 'even').length === 0;
  entry.check('t', vanishes && `an odd correlator vanishes at t = ${t}; choose another time slice`);
  return plannedFit(entry, fitCorrelator, { t, ...signal, divisor: divisorOf(entry, measured) }, data);
}

/** Selects channels that the result cannot do without. */
function selectRequired(entry: Entry, of: string, names: readonly string[], otherwise = '') {
  const measured = measurementNamed(entry, of);
  const { type } = measured.spec;
  const channels = names.map(
    (name) =>
      findChannel(measured, name) ??
      entry.refuse(
        'of',
        `this needs the channel ${name}, which the ${type} measurement ${of} lacks` +
          (type === 'meson' ? `; add it to measurements.${of}.channels${otherwise}` : ''),
      ),
  );
  return select(entry, measured, channels);
}

export function planResidualMass(
  entry: Entry,
  spec: ResultSpecOf<'residual-mass' | 'decay-constant'>,
  otherwise?: string,
): PlannedFit {
  const data = selectRequired(entry, spec.of, ['midpoint', 'pseudoscalar'], otherwise);
  const slices = checkRange(entry, 'range', spec.range, { T: data.measured.T, symmetry: 'even', needed: 1 });
  return plannedFit(entry, fitResidualMass, spec, [data], spec.correlated ? slices : 0);
}

function residualMassFor(entry: Entry, spec: ResultSpecOf<'decay-constant'>): PlannedFit | number {
  if (typeof spec.residualMass === 'number') return spec.residualMass;
  if (spec.residualMass === undefined) return planResidualMass(entry, spec, ', or give residualMass');
  const other = resultNamed(entry, spec.residualMass, 'residualMass');
  if (other.spec.type !== 'residual-mass')
    return entry.refuse(
      'residualMass',
      `${other.name} is a ${other.spec.type}; name a residual-mass, or give a number`,
    );
  // It may come from another source, so it keeps its own origins, times and hits.
  return planResidualMass(other.unselected(), other.spec);
}

export function planDecayConstant(entry: Entry, spec: ResultSpecOf<'decay-constant'>): PlannedFit {
  const { spec: meson } = measurementNamed(entry, spec.of);
  if (meson.type !== 'meson')
    return entry.refuse('of', `${spec.of} is not a meson measurement, whose quark masses and normalisation are known`);
  const { source, quarks, momentum } = meson;
  const unnormalised = `a ${source.type} does not give the local matrix element; use Point, Z2PSWall or Z2SEMWall`;
  entry.check('of', SOURCE_TYPES[source.type].coulomb && unnormalised);
  const moving = momentum.some(Boolean) || quarks[0].twist.join() !== quarks[1].twist.join();
  entry.check('of', moving && `the meson of ${spec.of} moves; a decay constant needs one at rest`);

  const data = selectRequired(entry, spec.of, ['pseudoscalar']);
  const slices = checkRange(entry, 'range', spec.range, { T: data.measured.T, symmetry: 'even', needed: 2 });
  const residual = residualMassFor(entry, spec);
  const fitted = typeof residual === 'number' ? [] : [residual];
  const params = {
    ...spec,
    quarkMasses: quarks[0].mass + quarks[1].mass,
    divisor: divisorOf(entry, data.measured),
    residualMass: typeof residual === 'number' ? residual : fitResidualMass.estimator.params.parse(residual.params),
  };
  const correlatedSlices = Math.max(spec.correlated ? slices : 0, ...fitted.map((fit) => fit.correlatedSlices));
  return plannedFit(entry, fitDecayConstant, params, [data, ...fitted.flatMap((fit) => fit.data)], correlatedSlices);
}
