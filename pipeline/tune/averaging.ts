/** All-mode averaging as a way to save work: the approximations to try, and what each would gain. */
import type { FermionAction } from '../../schemas/physics.js';
import type { Approximation } from '../../schemas/sources/approximate.js';
import { middleOfFinite } from '../../stages/support/analysis/correction.js';
import type { Measurement } from '../../stages/support/data/measurement.js';
import type { Effort, Method, TunedSource, Trial, Verdict } from './candidate.js';

const TOLERANCES = [1e-2, 1e-3, 1e-4];

/** Sources whose correlators differ by less than this fraction are the same, to within the solver's tolerance. */
const ALIKE = 1e-5;

/** Shorter fifth dimensions with the same kernel, b − c, and the same range of its sign function, Ls (b + c). */
export function matchedActions({ ls, b, c }: FermionAction) {
  const shorter = new Set([0.75, 0.5].map((share) => 2 * Math.round((share * ls) / 2)));
  const rounded = (x: number) => Number(x.toFixed(3));
  return [...shorter]
    .filter((one) => one >= 4 && one < ls)
    .map((one) => {
      const scale = ((b + c) * ls) / one;
      return { ls: one, b: rounded((scale + b - c) / 2), c: rounded((scale - b + c) / 2) };
    });
}

function approximationsFor({ action, tolerance: exact, boundToAction }: TunedSource): Approximation[] {
  const sameAction = TOLERANCES.filter((tolerance) => tolerance > exact).map((tolerance) => ({ tolerance }));
  // Another action is a coarse approximation already, so it is tried with only one tolerance.
  const others = boundToAction ? [] : matchedActions(action);
  return [...sameAction, ...others.map((other) => ({ tolerance: Math.max(exact, 1e-4), action: other }))];
}

/** The summed squares of one complex number about its mean over the probes of each configuration, and about zero. */
function squares({ trajectories, probes, channels, T }: Measurement, values: Float64Array, at: number) {
  const width = 2 * channels.length * T;
  let within = 0;
  let whole = 0;
  for (const row of trajectories.keys())
    for (const part of [0, 1]) {
      const some = probes.map((_, probe) => values[(row * probes.length + probe) * width + at + part]);
      const mean = some.reduce((sum, x) => sum + x) / some.length;
      for (const x of some) {
        within += (x - mean) * (x - mean);
        whole += x * x;
      }
    }
  return { within, whole };
}

/** The scatter of O − Õ between sources over that of O: the median over t, in the worst channel. */
export function scatterOf(exact: Measurement, approximate: Measurement): number | undefined {
  const { channels, T, values } = exact;
  const differences = values.map((x, k) => x - approximate.values[k]);
  const byChannel = channels.map((_, channel) =>
    middleOfFinite(
      Array.from({ length: T }, (_, t) => {
        const [O, delta] = [values, differences].map((some) => squares(exact, some, 2 * (T * channel + t)));
        return O.within > ALIKE * ALIKE * O.whole ? Math.sqrt(delta.within / O.within) : NaN;
      }),
    ),
  );
  const known = byChannel.filter(Number.isFinite);
  return known.length > 0 ? Math.max(...known) : undefined;
}

/**
 * The gain in cost at equal error. If n of N positions and hits are exact, the variance grows by the factor
 * 1 + q² (N/n − 1) for a scatter q, and the cost falls to (n + N r) / N for a cost ratio r. This assumes that all the error
 * comes from the sources. Any error from the gauge fields makes the gain larger.
 */
export const gainOf = (shots: number, exact: number, ratio: number, scatter: number, exactRatio = 1) =>
  shots / (exact * exactRatio + shots * ratio) / (1 + scatter * scatter * (shots / exact - 1));

export const labelOf = ({ tolerance, action }: Approximation) =>
  Object.entries({ tolerance: tolerance?.toExponential(), ...action })
    .map((entry) => entry.join(' '))
    .join(', ');

/** `beside` is a further cost of each solve that its trial does not show, relative to the cost of a plain solve. */
export function judgeAveraging(
  { shots, source }: TunedSource,
  approximation: Approximation,
  { tried, plain, exact: exactly }: Record<'tried' | 'plain' | 'exact', Trial>,
  beside: Effort = { work: 0, time: 0 },
): Verdict | undefined {
  const scatter = scatterOf(plain.data, tried.data);
  if (scatter === undefined) return undefined;
  const gainIn = (unit: keyof Effort, exact: number) =>
    gainOf(shots, exact, tried[unit] / plain[unit] + beside[unit], scatter, exactly[unit] / plain[unit]);
  // A pair of different hits needs two exact ones.
  let exact = plain.data.probes.some(({ hit, secondHit }) => hit !== secondHit) ? 2 : 1;
  while (exact < shots && gainIn('time', exact + 1) > gainIn('time', exact)) exact++;
  const keys = { sources: { [source.name]: { approximate: { ...approximation, exact } } } };
  return { keys, work: tried.work / plain.work, scatter, gain: gainIn('work', exact), timeGain: gainIn('time', exact) };
}

export const averaging: Method = {
  name: 'all-mode averaging',
  whyNot: ({ shots }) => (shots < 2 ? 'it needs several origins, times or hits on each configuration' : undefined),
  candidates: (subject) =>
    approximationsFor(subject).map((approximation) => ({
      label: labelOf(approximation),
      node: subject.trial(approximation),
      judge: (tried, plain, exact) => judgeAveraging(subject, approximation, { tried, plain, exact }),
    })),
};
