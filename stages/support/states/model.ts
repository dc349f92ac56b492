/**
 * Correlators as sums over states:
 *
 *     C_ab(t) = Σ_n a_n b_n (exp(−E_n t) ± exp(−E_n (T − t)))
 *     C(t)    = Σ_mn a_m exp(−E_m t) V_mn b_n exp(−E_n (D − t))
 *
 * A two-point function may have a constant term too. An oscillating state has a further (−1) for each slice that it
 * travels. The energies are ordered, since the parameters are the logarithms of the lowest and of each gap.
 */
import type { Reflection } from '../statistics/exponential.js';
import type { Point } from '../statistics/weights.js';

export interface Particle {
  name: string;
  states: number;
  oscillating: number;
}

/** One end of a correlator. */
export interface End {
  particle: string;
  operator: string;
}

export interface Correlator extends Reflection {
  source: End;
  sink: End;
  /** Of a three-point function. */
  insertion?: { current: string; separation: number };
  /** The name of its term that does not depend on t, if it has one. */
  constant?: string;
  /** −1 where the data have a sign that no amplitudes could give. */
  overall: number;
  /** Every slice, and those of the range. */
  points: Point[];
  fitted: Point[];
}

/** All that decides which parameters a correlator has. */
export type Shape = Pick<Correlator, 'source' | 'sink' | 'insertion' | 'constant'>;

export interface Level {
  particle: string;
  oscillating: boolean;
  n: number;
}

export const levelsOf = ({ name, states, oscillating }: Particle): Level[] =>
  [states, oscillating].flatMap((count, kind) =>
    Array.from({ length: count }, (_, n) => ({ particle: name, oscillating: kind === 1, n })),
  );

/** Empty parts are left out: a `mass` names neither its particle nor its operator. */
export const dotted = (...parts: string[]) => parts.filter(Boolean).join('.');

/** 0, 1, … and o0, o1, … */
export const labelOf = ({ oscillating, n }: Level) => `${oscillating ? 'o' : ''}${n}`;
export const energyName = (level: Level) => dotted(level.particle, `E${labelOf(level)}`);
export const gapName = (level: Level) => (level.n ? dotted(level.particle, `gap${labelOf(level)}`) : energyName(level));
export const amplitudeName = (level: Level, operator: string) => dotted(level.particle, operator, `a${labelOf(level)}`);

/** The gaps that add up to a level's energy. */
export const gapsBelow = (level: Level) => Array.from({ length: level.n + 1 }, (_, n) => gapName({ ...level, n }));

/**
 * Such as V.n0o1. One current has one matrix: between equal particles it is symmetric, and a correlator that runs the
 * other way than the current's first has its transpose.
 */
export function elementName(current: string, from: Level, to: Level, correlators: Shape[]) {
  const labels = [from, to].map(({ oscillating, n }) => `${oscillating ? 'o' : 'n'}${n}`);
  const first = correlators.find(({ insertion }) => insertion?.current === current);
  if (from.particle === to.particle) labels.sort();
  else if (first?.source.particle !== from.particle) labels.reverse();
  return `${current}.${labels.join('')}`;
}

/** One product in a correlator's sum: the states that leave the source and reach the sink, and its linear factors. */
function termsOf(correlator: Shape, particles: Particle[], all: Shape[]) {
  const { source, sink, insertion } = correlator;
  const levelsAt = (end: End) => particles.filter(({ name }) => name === end.particle).flatMap(levelsOf);
  return levelsAt(source).flatMap((from) =>
    (insertion ? levelsAt(sink) : [from]).map((to) => {
      const amplitudes = [amplitudeName(from, source.operator), amplitudeName(to, sink.operator)];
      return {
        from,
        to,
        factors: insertion ? [...amplitudes, elementName(insertion.current, from, to, all)] : amplitudes,
      };
    }),
  );
}

/** The gaps come first, in the order of the levels. */
export function parameterNames(particles: Particle[], correlators: Shape[]) {
  const gaps = particles.flatMap(levelsOf).map(gapName);
  const factors = correlators.flatMap((one) => termsOf(one, particles, correlators).flatMap((term) => term.factors));
  return [...gaps, ...new Set(factors), ...correlators.flatMap(({ constant }) => constant ?? [])];
}

/** The sign of each state in two-point functions, by the name of its energy; +1 unless listed. */
export type Signs = Record<string, number>;

/** The values at the `fitted` points of the correlators, one after another, and their derivatives. */
export function sumOverStates(particles: Particle[], correlators: Correlator[], signs: Signs) {
  const names = parameterNames(particles, correlators);
  const levels = particles.flatMap(levelsOf);
  const place = (level: Level) => names.indexOf(gapName(level));
  let rows = 0;
  const blocks = correlators.map((correlator) => {
    const terms = termsOf(correlator, particles, correlators).map(({ from, to, factors }) => ({
      from: place(from),
      to: place(to),
      factors: factors.map((name) => names.indexOf(name)),
      sign: correlator.overall * (correlator.insertion ? 1 : (signs[energyName(from)] ?? 1)),
    }));
    rows += correlator.fitted.length;
    const constant = correlator.constant === undefined ? undefined : names.indexOf(correlator.constant);
    return { correlator, terms, constant, first: rows - correlator.fitted.length };
  });
  const longest = Math.max(...correlators.map(({ T, insertion }) => Math.max(T, insertion?.separation ?? 0)));
  const waves = levels.map(() => new Float64Array(longest + 1));

  function evaluate(parameters: Float64Array, jacobian?: Float64Array[]) {
    // waves[n][t] is (±exp(−E_n))^t. Until the end, the first derivatives are by the energies themselves.
    let energy = 0;
    for (const [k, { n, oscillating }] of levels.entries()) {
      energy = (n ? energy : 0) + Math.exp(parameters[k]);
      const wave = waves[k];
      const step = (oscillating ? -1 : 1) * Math.exp(-energy);
      wave[0] = 1;
      for (let t = 1; t <= longest; t++) wave[t] = wave[t - 1] * step;
    }
    const values = new Float64Array(rows);
    for (const { correlator, terms, constant, first } of blocks) {
      const { fitted, insertion, T, sign: reflection } = correlator;
      if (constant !== undefined) {
        values.fill(parameters[constant], first, first + fitted.length);
        jacobian?.[constant].fill(1, first, first + fitted.length);
      }
      for (const { from, to, factors, sign } of terms) {
        const a = parameters[factors[0]];
        const b = parameters[factors[1]];
        const V = insertion ? parameters[factors[2]] : 1;
        for (let k = 0, row = first; k < fitted.length; k++, row++) {
          const { t } = fitted[k];
          const rest = (insertion?.separation ?? T) - t;
          const near = sign * waves[from][t] * (insertion ? waves[to][rest] : 1);
          const far = insertion ? 0 : sign * reflection * waves[from][rest];
          values[row] += a * b * V * (near + far);
          if (!jacobian) continue;
          jacobian[factors[0]][row] += b * V * (near + far);
          jacobian[factors[1]][row] += a * V * (near + far);
          if (insertion) jacobian[factors[2]][row] += a * b * near;
          jacobian[from][row] -= a * b * V * t * near;
          jacobian[to][row] -= a * b * V * rest * (insertion ? near : far);
        }
      }
    }
    return values;
  }

  function jacobian(parameters: Float64Array) {
    const all = names.map(() => new Float64Array(rows));
    evaluate(parameters, all);
    // A gap moves every energy above it.
    for (let k = levels.length - 1; k >= 0; k--) {
      const gap = Math.exp(parameters[k]);
      for (let row = 0; row < rows; row++) {
        if (levels[k].n) all[k - 1][row] += all[k][row];
        all[k][row] *= gap;
      }
    }
    return all;
  }
  return { names, values: (parameters: Float64Array) => evaluate(parameters), jacobian };
}
