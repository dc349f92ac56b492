/** A fit of many states to correlators that share them. */
import { apply } from '../observable/apply.js';
import type { Observable } from '../observable/observable.js';
import { minimise } from '../statistics/least-squares.js';
import { posteriorOf, problemOf, ROUGHLY, weighted, type Weighted } from '../statistics/posterior.js';
import { sum, type Resampling } from '../statistics/resampling.js';
import type { Weighting } from '../statistics/weights.js';
import { gapsBelow, type Correlator, type Level, type Particle } from './model.js';
import { priorsOf, type GivenPriors } from './priors.js';
import { roughGround } from './rough.js';
import { fitsUpTo, modelAt, type Search, type Solution } from './search.js';

export type StatesOptions = Weighting & { priors?: GivenPriors };

const pointsOf = (correlators: Correlator[]) => correlators.flatMap(({ fitted }) => fitted);

/** The minimum that is reached from a solution, with its errors. */
export function settle(
  particles: Particle[],
  { correlators, data, priors }: Omit<Search, 'ground'>,
  from: Solution,
  refit = false,
) {
  const { names, model, start } = modelAt(particles, correlators, priors, from);
  const { parameters, fit, priorChi2 } = posteriorOf(model, data, start, refit);
  const parameter = (name: string) => parameters[names.indexOf(name)];
  const energy = (level: Level): Observable =>
    apply((...logarithms) => sum(logarithms.map(Math.exp)), ...gapsBelow(level).map(parameter));
  const solution = { values: new Map(names.map((name, k) => [name, parameters[k].value])), signs: from.signs };
  return { particles, correlators, priors, solution, parameter, energy, fit, priorChi2 };
}
export type Settled = ReturnType<typeof settle>;

export const weightedData = (correlators: Correlator[], weighting: Weighting, resampling: Resampling): Weighted =>
  weighted(pointsOf(correlators), weighting, resampling);

/** The priors, and each particle's states as its own two-point functions give them. */
export function searchStates(
  particles: Particle[],
  unsigned: Correlator[],
  options: StatesOptions,
  resampling: Resampling,
) {
  const data = weightedData(unsigned, options, resampling);
  const correlators = [...unsigned];
  const rough = particles.map((particle) => {
    const own = unsigned.filter(({ source, insertion }) => !insertion && source.particle === particle.name);
    const { ground, signed } = roughGround(particle, own, resampling);
    own.forEach((one, k) => (correlators[unsigned.indexOf(one)] = signed[k]));
    return { particle, ground, signed };
  });
  const grounds = new Map(rough.map(({ particle, ground }) => [particle.name, ground]));
  // One state more than is fitted has its priors too, for the scan of the number of states.
  const roomy = particles.map((particle) => ({ ...particle, states: particle.states + 1 }));
  const priors = priorsOf({ particles: roomy, correlators, grounds }, options.priors ?? {}, resampling);
  const sequences = rough.map(({ particle, ground, signed }) => {
    const own = signed.length === correlators.length ? data : weightedData(signed, options, resampling);
    const search = { correlators: signed, data: own, priors, ground };
    return { search, fits: fitsUpTo(particle, search) };
  });
  return { correlators, data, priors, sequences };
}
export type FitSequence = ReturnType<typeof searchStates>['sequences'][number];

/** A prior this much narrower holds its parameter still. */
const HELD = 1e-8;

/** Adds the matrix elements, with the states held: far from their values, the first steps would throw the states off. */
function withElements(
  particles: Particle[],
  { correlators, data, priors }: Omit<Search, 'ground'>,
  from: Solution,
): Solution {
  const { names, model, start } = modelAt(particles, correlators, priors, from);
  if (names.length === from.values.size) return from;
  const held = model.priors.map((prior, k) =>
    from.values.has(names[k]) ? { value: start[k], error: HELD * prior.error } : prior,
  );
  const { parameters } = minimise(problemOf({ ...model, priors: held }, data), start, ROUGHLY);
  return { ...from, values: new Map(names.map((name, k) => [name, parameters[k]])) };
}

export function fitStates(
  particles: Particle[],
  correlators: Correlator[],
  options: StatesOptions,
  resampling: Resampling,
) {
  const { sequences, ...joint } = searchStates(particles, correlators, options, resampling);
  const tops = sequences.map(({ fits }) => fits[fits.length - 1]);
  const from = {
    values: new Map(tops.flatMap(({ values }) => [...values])),
    signs: Object.assign({}, ...tops.map(({ signs }) => signs)),
  };
  return { ...settle(particles, joint, withElements(particles, joint, from), true), sequences };
}
