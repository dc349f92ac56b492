/** Checks that the correlators of a simultaneous fit belong together, and finds their data. */
import { suggest } from '../../../../schemas/nearest.js';
import type { CorrelatorSpec, SimultaneousSpec } from '../../../../schemas/results/simultaneous.js';
import { fitSimultaneous } from '../../../../stages/results/simultaneous.js';
import { outsideData } from '../../../../stages/support/analysis/curves.js';
import { parameterNames, type Particle, type Shape } from '../../../../stages/support/states/model.js';
import type { Entry, PlannedFit } from '../../../plan/results/entry.js';
import { plannedFit } from '../../../plan/results/fit.js';
import { channelNamed, measurementNamed } from '../../../plan/results/references.js';
import { select } from '../../../plan/results/selection.js';
import { constraintsOf } from '../../../plan/results/states.js';
import { checkForward, checkRangeOfStates } from '../../../plan/results/two-point.js';
import { isThreePoint } from '../../measurements/three-point.js';

/** The time grows with the cube of either. */
const MOST_SLICES = 1500;
const MOST_PARAMETERS = 600;

export const particlesOf = ({ particles }: SimultaneousSpec): Particle[] =>
  Object.entries(particles).map(([name, counts]) => ({ name, ...counts }));

function shapeOf({ particle: [from, to = from], operators, current, separation }: CorrelatorSpec): Shape {
  return {
    source: { particle: from, operator: operators[1] },
    sink: { particle: to, operator: operators[0] },
    ...(current && separation ? { insertion: { current, separation } } : {}),
  };
}

/** The constant term of the correlator at the place k is named `constant<k>`. */
export const shapesOf = ({ correlators, constant }: SimultaneousSpec): Shape[] =>
  correlators.map((one, k) => {
    const shape = shapeOf(one);
    return !shape.insertion && (one.constant ?? constant) ? { ...shape, constant: `constant${k}` } : shape;
  });

/** Formulas must be able to spell it, and to tell it from the error of another. */
function checkName(entry: Entry, key: PropertyKey[], name: string): void {
  const advice = 'use letters, digits and _, starting with a letter';
  entry.check(key, !/^\p{L}[\p{L}\d_]*$/u.test(name) && `"${name}" cannot be named in a formula; ${advice}`);
  entry.check(
    key,
    (name.endsWith('Error') || name in Object.prototype) && `"${name}" is reserved; choose another name`,
  );
}

function checkNames(entry: Entry, spec: SimultaneousSpec, one: CorrelatorSpec, at: PropertyKey[]): void {
  const { particle, current, separation, operators } = one;
  const known = Object.keys(spec.particles);
  for (const name of particle)
    entry.check(
      [...at, 'particle'],
      !known.includes(name) && `there is no particle "${name}"${suggest(name, known, 'Defined')}`,
    );
  entry.check([...at, 'particle'], particle.length > 2 && "give one particle, or the source's and the sink's");
  for (const name of operators) checkName(entry, [...at, 'operators'], name);
  if (particle.length === 1 && !current && !separation) return;
  entry.check(at, !separation && 'a three-point function needs its separation, the time slices from source to sink');
  if (!current) return entry.refuse(at, 'a three-point function needs a name for its current, such as current: V');
  checkName(entry, [...at, 'current'], current);
  entry.check([...at, 'current'], known.includes(current) && `"${current}" is a particle; choose another name`);
  const pairOf = (other: CorrelatorSpec) => [...new Set(other.particle)].sort().join(' and ');
  const first = pairOf(spec.correlators.find((other) => other.current === current) ?? one);
  entry.check(
    [...at, 'current'],
    first !== pairOf(one) && `${current} is a current of ${first} already; choose another name`,
  );
}

/** Only a two-point function tells an amplitude from a matrix element. */
function checkAmplitudes(entry: Entry, spec: SimultaneousSpec): void {
  const shapes = shapesOf(spec);
  const ends = shapes.flatMap(({ source, sink, insertion }) => (insertion ? [] : [source, sink]));
  for (const name of Object.keys(spec.particles))
    entry.check(
      ['particles', name],
      !ends.some(({ particle }) => particle === name) && 'it has no two-point function; add one to correlators',
    );
  for (const [k, { source, sink }] of shapes.entries())
    for (const { particle, operator } of [source, sink])
      entry.check(
        ['correlators', k, 'operators'],
        !ends.some((end) => end.particle === particle && end.operator === operator) &&
          `no two-point function of ${particle} has the operator "${operator}"; add one, or mind the order [sink, source]`,
      );
}

/** Ends that are smeared differently have different amplitudes, which one name would tie together. */
function checkSmearing(entry: Entry, { correlators }: SimultaneousSpec): void {
  const first = new Map<string, { of: string; ends: string }>();
  for (const [k, { of, particle, operators, separation }] of correlators.entries()) {
    const { source, sink = 'point' } = measurementNamed(entry, of, ['correlators', k, 'of']);
    if (!source) continue;
    const cure = 'name them apart, as in operators: [local, smeared] for the sink and the source';
    const tied = `${of} has a smeared source and a point sink; ${cure}`;
    entry.check(['correlators', k], separation && source.smearing && operators[0] === operators[1] ? tied : false);
    if (separation) continue;
    const key = `${particle} ${operators.toSorted()}`;
    const ends = [sink, source.smearing ?? 'point']
      .map((end) => JSON.stringify(end))
      .sort()
      .join();
    const other = first.get(key) ?? { of, ends };
    entry.check(
      ['correlators', k],
      other.ends !== ends &&
        `${of} and ${other.of} differ in their smearing or sink, but have the same operators; ${cure}`,
    );
    first.set(key, other);
  }
}

function planCorrelator(entry: Entry, one: CorrelatorSpec, shape: Shape, at: PropertyKey[]) {
  const measured = measurementNamed(entry, one.of, [...at, 'of']);
  const channels = (one.channel ?? [undefined]).map((name) => channelNamed(entry, measured, name, [...at, 'channel']));
  const expected = measured.signal(channels[0]);
  const { range } = one;
  const { T, spec } = measured;
  const params = { ...shape, range, part: one.part ?? expected.part, symmetry: one.symmetry ?? expected.symmetry };
  const selected = select(entry, measured, channels);
  if (!shape.insertion) {
    entry.check(
      [...at, 'of'],
      !measured.isTwoPoint && `${one.of} is a ${spec.type}, and no two-point function; give its separation and current`,
    );
    for (const channel of channels) entry.check([...at, 'channel'], measured.whyNoMass?.(channel));
    checkForward(entry, measured, channels[0], one, at);
    const constant = shape.constant !== undefined;
    const slices = checkRangeOfStates(entry, { range, constant }, { T, symmetry: params.symmetry }, at);
    return { params, selected, slices };
  }
  const { separation } = shape.insertion;
  entry.check(
    [...at, 'constant'],
    one.constant && 'only a two-point function can have a constant term; leave this out',
  );
  entry.check(
    [...at, 'separation'],
    isThreePoint(spec) && spec.separation !== separation && `${one.of} has its sink at ${spec.separation}`,
  );
  entry.check(
    [...at, 'range'],
    range[1] > separation && `the current must lie between source and sink, at t = 0 to ${separation}`,
  );
  entry.check([...at, 'range'], outsideData(range[1], T));
  entry.check(
    [...at, 'separation'],
    separation > 10 * T && `${separation} is far beyond the ${T} time slices of the data`,
  );
  entry.check(
    [...at, 'symmetry'],
    (one.symmetry ?? 'none') !== 'none' && 'a three-point function is not folded; leave this out',
  );
  return { params, selected, slices: range[1] - range[0] + 1 };
}

export function planSimultaneous(entry: Entry, spec: SimultaneousSpec): PlannedFit {
  const { correlated, covariance } = spec;
  for (const name of Object.keys(spec.particles)) checkName(entry, ['particles', name], name);
  entry.check('correlators', spec.correlators.length > MOST_SLICES && `a fit takes at most ${MOST_SLICES} time slices`);
  spec.correlators.forEach((one, k) => checkNames(entry, spec, one, ['correlators', k]));
  checkAmplitudes(entry, spec);
  checkSmearing(entry, spec);
  const shapes = shapesOf(spec);
  const planned = spec.correlators.map((one, k) => planCorrelator(entry, one, shapes[k], ['correlators', k]));
  const slices = planned.reduce((total, one) => total + one.slices, 0);
  entry.check(
    'correlators',
    slices > MOST_SLICES && `these are ${slices} time slices, and a fit takes at most ${MOST_SLICES}`,
  );
  const particles = particlesOf(spec);
  const correlators = planned.map(({ params }) => params);
  const names = parameterNames(particles, correlators);
  entry.check(
    'particles',
    names.length > MOST_PARAMETERS &&
      `these states have ${names.length} parameters, and a fit takes at most ${MOST_PARAMETERS}`,
  );
  const params = {
    particles,
    correlators,
    correlated,
    covariance,
    ...constraintsOf(
      entry,
      spec,
      names,
      particles.some(({ states, oscillating }) => states + oscillating > 1),
    ),
  };
  return plannedFit(
    entry,
    fitSimultaneous,
    params,
    planned.map(({ selected }) => selected),
    correlated && !params.svdCut ? slices : 0,
  );
}
