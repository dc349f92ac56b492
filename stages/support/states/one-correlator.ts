/** The states of one two-point function, alone or with its partner: on a given range, or averaged over ranges and numbers of states. */
import { mapValues } from '../../../schemas/collections.js';
import { averageOverRanges, mostSlices } from '../analysis/averaged.js';
import { attempt, fitOn, type Description, type AutoFitSettings, type TimeRange } from '../analysis/estimator.js';
import type { TwoPoint } from '../analysis/two-point.js';
import { mergeFindings } from '../data/result.js';
import { apply } from '../observable/apply.js';
import { isDefined, sampledOn, type Observable } from '../observable/observable.js';
import type { Resampling } from '../statistics/resampling.js';
import type { Point } from '../statistics/weights.js';
import { describeScans, describeStates } from './describe.js';
import { fitStates, searchStates, settle, type Settled, type StatesOptions } from './fit.js';
import {
  amplitudeName,
  energyName,
  labelOf,
  levelsOf,
  type Correlator,
  type Level,
  type Particle,
  type Shape,
} from './model.js';

export type Options = AutoFitSettings & StatesOptions & { states?: number; oscillating?: number };

/** `value` and `amplitude` are the ground state's. */
export interface States {
  quantities: Record<string, Observable>;
  describe(): Description;
}

/** Ranges alone leave a bias, so an average weighs fits of up to two states unless it is told otherwise. */
export const AVERAGED_STATES = 2;
/** An average tries at most so many first slices. */
const MOST_STARTS = 48;

const END = { particle: '', operator: '' };
const OTHER_END = { particle: '', operator: 'source' };
const ONE_CORRELATOR = { source: END, sink: END };

/** That of a correlator which is fitted alone. */
export const soleShape = (hasConstant = false): Shape => ({
  ...ONE_CORRELATOR,
  ...(hasConstant && { constant: 'constant' }),
});

const correlatorOf = ({ T, sign, hasConstant, points }: TwoPoint, fitted: Point[]): Correlator => ({
  T,
  sign,
  points,
  fitted,
  ...soleShape(hasConstant),
  overall: 1,
});

/** The keys of a state's energy and amplitude: value and amplitude, E1 and amplitude1, Eo0 and amplitudeO0. */
export const quantityNames = (level: Level) =>
  labelOf(level) === '0' ? ['value', 'amplitude'] : [`E${labelOf(level)}`, `amplitude${labelOf(level).toUpperCase()}`];

function quantitiesOf({ particles, correlators, solution, energy, parameter }: Settled): Record<string, Observable> {
  const entries = levelsOf(particles[0]).flatMap((level) => {
    const sign = correlators[0].overall * (solution.signs[energyName(level)] ?? 1);
    const amplitude = apply((a) => sign * a * a, parameter(amplitudeName(level, '')));
    return quantityNames(level).map((name, k) => [name, k ? amplitude : energy(level)]);
  });
  const { constant } = correlators[0];
  return { ...Object.fromEntries(entries), ...(constant && { constant: parameter(constant) }) };
}

export function statesOnRange(
  folded: TwoPoint,
  options: Options & { range: TimeRange },
  resampling: Resampling,
): States {
  const { states = 1, oscillating = 0 } = options;
  const found = fitStates(
    [{ name: '', states, oscillating }],
    [correlatorOf(folded, folded.fitted)],
    options,
    resampling,
  );
  const quantities = quantitiesOf(found);
  const describe = () => ({
    fit: fitOn({ ...found.fit, value: sampledOn(quantities.value, resampling) }, options),
    ...mergeFindings(
      { summary: { states, oscillating } },
      describeStates(found, quantities, ['value', 'E1'], resampling),
      describeScans(found.sequences, options, resampling),
    ),
  });
  return { quantities, describe };
}

/** From t = 1, past the contact term, until the signal is lost: two slices in a row within three errors of zero. */
export function withSignal({ points }: TwoPoint, resampling: Resampling): Point[] {
  const usable = points.filter(({ t, y }) => t > 0 && resampling.isDefined(y) && !resampling.isExact(y));
  const clear = usable.map(({ y }) => Math.abs(y[0]) > 3 * resampling.standardError(y));
  const lost = clear.findIndex((isClear, k) => !isClear && !clear[k + 1]);
  return lost < 0 ? usable : usable.slice(0, lost);
}

/** The fits of one range with 1, 2, … states, as far as they succeed. */
function fitsOfRange(particle: Particle, correlators: Correlator[], options: Options, resampling: Resampling) {
  const searched = attempt(() => searchStates([particle], correlators, options, resampling));
  if (!searched) return [];
  const withAllKinds = searched.sequences[0].fits.filter(
    (one) => one.particle.oscillating > 0 || !particle.oscillating,
  );
  return withAllKinds.flatMap((start) => {
    const found = attempt(() => settle([start.particle], searched, start));
    const quantities = found && quantitiesOf(found);
    const isUsable = found && quantities && Object.values(quantities).every(isDefined);
    return isUsable ? [{ found, quantities, states: start.particle.states }] : [];
  });
}

/**
 * `partner` has the same source as `folded`, and that source's operator at its sink. The two are then fitted together,
 * and the amplitudes are those that `folded` would have with its sink's operator at both ends.
 *
 * The weights favour the earliest fit that has just enough states to pass. In a dense spectrum such a fit lacks a state
 * that χ² cannot see, and is biased by about one error. So each fit lends only its weight, and its numbers are taken
 * from the fit of the same range with one state more, whose errors allow for that state.
 */
export function averagedStates(folded: TwoPoint, options: Options, resampling: Resampling, partner?: TwoPoint): States {
  const { states = AVERAGED_STATES, oscillating = 0 } = options;
  const spare = states > 1 ? 1 : 0;
  const given = partner ? [folded, partner] : [folded];
  const ends = partner ? [END, OTHER_END].map((sink) => ({ source: OTHER_END, sink })) : [ONE_CORRELATOR];
  const constants = folded.hasConstant ? ['constant'] : [];
  const usable = given.map((one) => withSignal(one, resampling));
  const stride = Math.ceil(usable[0].length / MOST_STARTS);
  const most = Math.floor(mostSlices(options, resampling) / given.length);
  const candidates = usable[0].flatMap((_, start) => {
    const correlators = given.map((one, k) => ({
      ...correlatorOf(one, usable[k].slice(start, start + most)),
      ...ends[k],
    }));
    const points = correlators.flatMap(({ fitted }) => fitted).sort((a, b) => a.t - b.t);
    // Each state has an energy and an amplitude for each correlator, and a fit needs a degree of freedom to be judged.
    const room = Math.floor((points.length - 1 - constants.length) / (1 + given.length)) - oscillating;
    if (room < 1 || start % stride || correlators.some(({ fitted }) => fitted.length < 2)) return [];
    const particle = { name: '', states: Math.min(states + spare, room), oscillating };
    const fits = fitsOfRange(particle, correlators, options, resampling);
    const range: TimeRange = [points[0].t, points[points.length - 1].t];
    return fits
      .filter((one) => one.states <= states)
      .map(({ found, quantities: own, states }) => {
        const fuller = fits.find((other) => other.states === states + 1)?.quantities;
        const quantities = mapValues(own, (one, name) => fuller?.[name] ?? one);
        const fit = { ...found.fit, value: sampledOn(own.value, resampling) };
        const { priorChi2, solution } = found;
        return { found, quantities, fit, range, states, priorChi2, parameterCount: solution.values.size };
      });
  });
  // Excited states are reported where they were asked for.
  const asked = options.states ? candidates.flatMap(({ quantities }) => Object.keys(quantities)) : [];
  const names = [...new Set(['value', 'amplitude', ...constants, ...asked])];
  const { quantities, leading, describe } = averageOverRanges(candidates, names, options, resampling);
  return {
    quantities,
    describe() {
      const { fit, ...average } = describe();
      const ofStates = describeStates(leading.found, quantities, ['value', 'E1'], resampling);
      return { fit, ...mergeFindings(average, ofStates) };
    },
  };
}
