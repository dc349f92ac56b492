/** The priors of a many-state fit: weak ones from the rough ground states, or the user's own. */
import { z } from 'zod';
import type { Prior } from '../statistics/least-squares.js';
import type { Resampling } from '../statistics/resampling.js';
import { amplitudeName, elementName, gapName, levelsOf, type Correlator, type Particle } from './model.js';
import { roughElement, type Ground } from './rough.js';

export const givenPriors = z.record(z.string(), z.object({ value: z.number(), error: z.number().positive() }));
export type GivenPriors = z.infer<typeof givenPriors>;

/** As a user writes it. An energy's prior is log-normal: ln value ± error / value. */
export interface NamedPrior extends Prior {
  logarithmic: boolean;
  given: boolean;
}

const GAP = 0.5;
/** An oscillating state is expected this far above the ground state, give or take as much. */
const PARITY_SPLITTING = 0.3;
/** Amplitudes and matrix elements may be this many times the ground state's, and a constant this many times the data. */
const WIDTH = 5;

/** The name that stands for a parameter and its like: `gap` for gap1 and gap2, `a` for a0 and a1, V for V.n0o1. */
export const familyOf = (name: string) => name.replace(/\.[no]\d+[no]\d+$|(?<=(^|\.)(gap|a)o?|^constant)\d+$/, '');

export const isEnergy = (name: string) => /(^|\.)(Eo?0|gapo?\d*)$/.test(name);

/** The prior of the parameter that is varied. */
export const asFitted = ({ value, error, logarithmic }: NamedPrior): Prior =>
  logarithmic ? { value: Math.log(value), error: error / value } : { value, error };

export function priorsOf(
  {
    particles,
    correlators,
    grounds,
  }: { particles: Particle[]; correlators: Correlator[]; grounds: Map<string, Ground> },
  given: GivenPriors,
  resampling: Resampling,
): Map<string, NamedPrior> {
  const priors = new Map<string, NamedPrior>();
  const add = (name: string, weak: Prior, logarithmic = false) => {
    const key = [name, familyOf(name)].find((one) => Object.hasOwn(given, one));
    if (!priors.has(name)) priors.set(name, { ...(key ? given[key] : weak), logarithmic, given: key !== undefined });
  };
  for (const particle of particles) {
    const { energy, operators, constants } = grounds.get(particle.name) as Ground;
    for (const level of levelsOf(particle)) {
      const value = level.n ? GAP : energy + (level.oscillating ? PARITY_SPLITTING : 0);
      add(gapName(level), { value, error: level.oscillating && !level.n ? PARITY_SPLITTING : value }, true);
    }
    for (const [operator, { amplitude, size }] of operators)
      for (const level of levelsOf(particle))
        add(amplitudeName(level, operator), { value: amplitude, error: WIDTH * size });
    for (const [name, { size }] of constants) add(name, { value: 0, error: WIDTH * size });
  }
  for (const correlator of correlators) {
    const { source, sink, insertion } = correlator;
    if (!insertion) continue;
    const { value, size } = roughElement(correlator, grounds, resampling);
    const [froms, tos] = [source, sink].map((end) =>
      particles.filter(({ name }) => name === end.particle).flatMap(levelsOf),
    );
    for (const from of froms)
      for (const to of tos) {
        const weak = { value: from === froms[0] && to === tos[0] ? value : 0, error: WIDTH * size };
        add(elementName(insertion.current, from, to, correlators), weak);
      }
  }
  return priors;
}
