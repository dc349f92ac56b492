/**
 * Finds a particle's states in its two-point functions. A sum of exponentials has many local minima, so states are
 * added one at a time, each from several starts, and the lowest χ² is kept.
 */
import { minimise } from '../statistics/least-squares.js';
import { problemOf, ROUGHLY, type Model, type Weighted } from '../statistics/posterior.js';
import { sum } from '../statistics/resampling.js';
import { amplitudeName, energyName, gapName, levelsOf, sumOverStates } from './model.js';
import type { Correlator, Level, Particle, Signs } from './model.js';
import { asFitted, type NamedPrior } from './priors.js';
import type { Ground } from './rough.js';

/** A point in the space of parameters, by their names. */
export interface Solution {
  values: Map<string, number>;
  signs: Signs;
}

/** The best fit with only some of a particle's states. */
export interface StateFit extends Solution {
  particle: Particle;
}

export interface Search {
  correlators: Correlator[];
  data: Weighted;
  priors: Map<string, NamedPrior>;
  ground: Ground;
}

/** A new gap starts at these multiples of its prior. */
const GAP_FACTORS = [1, 0.4, 2.5];
/** A new state starts with this share of the amplitudes of its prior, so that it disturbs the others little. */
const FAINT = 0.3;
const TRIAL_STEPS = 300;
/** The gain in χ² for which a state may differ in sign from the one below it. */
const OTHER_SIGN = 9;

export const priorNamed = (priors: Map<string, NamedPrior>, name: string) => asFitted(priors.get(name) as NamedPrior);

/** The model, and the solution as its parameters. Those that the solution lacks start at their priors. */
export function modelAt(
  particles: Particle[],
  correlators: Correlator[],
  priors: Search['priors'],
  { values, signs }: Solution,
) {
  const { names, ...shape } = sumOverStates(particles, correlators, signs);
  const model: Model = { ...shape, priors: names.map((name) => priorNamed(priors, name)) };
  return { names, model, start: Float64Array.from(names, (name, k) => values.get(name) ?? model.priors[k].value) };
}

function descend(particle: Particle, from: Solution, { correlators, data, priors }: Search) {
  const { names, model, start } = modelAt([particle], correlators, priors, from);
  const { parameters, chi2 } = minimise(problemOf(model, data), start, ROUGHLY, TRIAL_STEPS);
  return { particle, values: new Map(names.map((name, k) => [name, parameters[k]])), signs: from.signs, chi2 };
}

function groundValues(particle: string, { ground, priors }: Search): [string, number][] {
  const level = { particle, oscillating: false, n: 0 };
  const amplitudes = [...ground.operators].map(([operator, { amplitude }]): [string, number] => {
    const name = amplitudeName(level, operator);
    return [name, Math.abs(amplitude) * Math.sign(priorNamed(priors, name).value || amplitude)];
  });
  const constants = [...ground.constants].map(([name, { value }]): [string, number] => [name, value]);
  return [[gapName(level), Math.log(ground.energy)], ...amplitudes, ...constants];
}

/**
 * A very faint state below the others can follow the noise at late times, and so lower χ² a little. But few of the
 * amplitudes that the prior allows are that small, which costs 2 ln(width / amplitude), as in a Bayes factor.
 */
function faintness({ particle, values }: StateFit, { ground }: Search): number {
  const below = levelsOf(particle).filter(
    ({ oscillating, n }) => n + 1 < (oscillating ? particle.oscillating : particle.states),
  );
  const strength = (level: Level) =>
    Math.max(
      ...[...ground.operators].map(
        ([operator, { size }]) => Math.abs(values.get(amplitudeName(level, operator)) ?? 0) / size,
      ),
    );
  return sum(below.map((level) => -2 * Math.log(Math.min(1, strength(level)))));
}

/** Adds one state. */
export function withOneMoreState(below: StateFit, oscillating: boolean, search: Search): StateFit {
  const { ground, priors } = search;
  const kind = oscillating ? 'oscillating' : 'states';
  const level: Level = { particle: below.particle.name, oscillating, n: below.particle[kind] };
  const particle = { ...below.particle, [kind]: level.n + 1 };
  const usual = below.signs[energyName({ ...level, n: level.n - 1 })] ?? 1;
  // One operator may stand for a source and a sink that differ, and then a state can have either sign.
  const signs = oscillating || ground.operators.size === 1 ? [usual, -usual] : [usual];
  const faint = [...ground.operators].map(([operator, { amplitude }]): [string, number] => {
    const name = amplitudeName(level, operator);
    return [name, FAINT * (priorNamed(priors, name).value || amplitude)];
  });
  const gap = priorNamed(priors, gapName(level));
  const starts = [
    ...GAP_FACTORS.map((factor) => [
      ...below.values,
      ...faint,
      [gapName(level), gap.value + Math.min(1, gap.error) * Math.log(factor)] as const,
    ]),
    // Too few states may have led the others astray.
    groundValues(particle.name, search),
  ];
  const trials = signs.flatMap((sign) =>
    starts.map((values) => {
      const found = descend(
        particle,
        { values: new Map(values), signs: { ...below.signs, [energyName(level)]: sign } },
        search,
      );
      return {
        ...found,
        chi2: found.chi2 + faintness(found, search) + (sign !== usual && level.n > 0 ? OTHER_SIGN : 0),
      };
    }),
  );
  return trials.reduce((best, trial) => (trial.chi2 < best.chi2 || Number.isNaN(best.chi2) ? trial : best));
}

/** The best fits with one state, and then with each further one, plain and oscillating in turn. */
export function fitsUpTo(particle: Particle, search: Search): StateFit[] {
  const lowest = { values: new Map(groundValues(particle.name, search)), signs: {} };
  const fits: StateFit[] = [descend({ ...particle, states: 1, oscillating: 0 }, lowest, search)];
  while (fits.length < particle.states + particle.oscillating) {
    const below = fits[fits.length - 1];
    const { states, oscillating } = below.particle;
    fits.push(
      withOneMoreState(
        below,
        oscillating < particle.oscillating && (oscillating < states || states === particle.states),
        search,
      ),
    );
  }
  return fits;
}
