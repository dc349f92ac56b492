/** Seeded Markov chains of correlators with a known mass, and their fits, straight through the stages. */
import { fitCorrelator } from '../../dist/stages/results/correlator.js';
import { fitMass } from '../../dist/stages/results/mass.js';
import { inBins } from '../../dist/stages/support/analysis/average.js';
import { deriveKey, RandomStream } from '../../dist/stages/support/lattice/random.js';

export const MASS = 0.4;
export const quiet = { warn() {} };

export const upTo = (count, make = (k) => k) => Array.from({ length: count }, (_, k) => make(k));
export const average = (values) => values.reduce((a, b) => a + b, 0) / values.length;
export const shareOf = (items, test) => items.filter(test).length / items.length;

/** A stream of standard normal numbers that depends on `key` alone. */
export function normals(...key) {
  const random = new RandomStream(deriveKey('test', ...key));
  return () => Math.sqrt(-2 * Math.log(1 - random.uniform())) * Math.cos(2 * Math.PI * random.uniform());
}

const follow = (last, rho, fresh) => (last === undefined ? fresh : rho * last + Math.sqrt(1 - rho * rho) * fresh);

/** Standard normal numbers, correlated by ρ^distance between trajectories. τ_int is (1 + ρ) / 2 (1 − ρ). */
export function markov(next, trajectories, rho) {
  let x;
  return trajectories.map((n, k) => (x = follow(x, rho ** (n - trajectories[k - 1]), next())));
}

/** Unbinned data, from one row of real numbers for each configuration. */
export const unbinned = (rows, more) => ({
  trajectories: upTo(rows.length),
  size: 1,
  channels: ['c'],
  T: rows[0].length,
  values: Float64Array.from(rows.flatMap((row) => row.flatMap((x) => [x, 0]))),
  ...more,
});

/** Correlators with 5% of noise, which is correlated by `alongTime` between slices and `alongChain` between trajectories. */
export function correlators(next, trajectories, { T = 24, excited = 0, alongTime = 0.9, alongChain = 0 } = {}) {
  const cosh = (m, t) => Math.exp(-m * t) + Math.exp(-m * (T - t));
  let noise;
  const rows = upTo(T, (t) => {
    noise = markov(next, trajectories, alongChain).map((fresh, k) => follow(noise?.[k], alongTime, fresh));
    return noise.map((x) => (cosh(MASS, t) + excited * cosh(MASS + 0.6, t)) * (1 + 0.05 * x));
  });
  return trajectories.map((_, k) => rows.map((slice) => slice[k]));
}

const run = (stage, params, data, size) => stage.run(stage.params.parse(params), { data: [inBins(data, size)] }, quiet);

export const massOf = (data, { size = 1, ...more } = {}) =>
  run(fitMass, { range: [4, 12], correlated: false, part: 'real', symmetry: 'even', ...more }, data, size);

/** The result whose value is the mean of some numbers. */
export const meanOf = (numbers, configurations, { size = 1, ...more } = {}) =>
  run(
    fitCorrelator,
    { t: 0, divisor: 1, part: 'real', symmetry: 'none', ...more },
    unbinned(
      numbers.map((x) => [x]),
      configurations,
    ),
    size,
  );

const ancestorsOf = new Map();
const withAncestors = (result) => [...(ancestorsOf.get(result) ?? []), result];

/** Runs a derived stage on the values of these results, which are all of one ensemble. */
export function derived(stage, params, results, inputs = {}) {
  const ancestors = [...new Set(results.flatMap(withAncestors))];
  const common = {
    ancestors: ancestors.map((one) => (ancestorsOf.has(one) ? {} : { ensemble: 0 })),
    places: results.map((one) => withAncestors(one).map((ancestor) => ancestors.indexOf(ancestor))),
    uses: results.map((_, result) => ({ result, path: 'value' })),
  };
  const output = stage.run({ ...params, ...common }, { ...inputs, results }, quiet);
  ancestorsOf.set(output, ancestors);
  return output;
}

/** `count` chains of `length`, with the same trajectory numbers. */
export const replicated = (count, length) => ({
  trajectories: upTo(count * length, (k) => k % length),
  replicas: upTo(count * length, (k) => `r${Math.floor(k / length)}`),
});

export const says = (pattern) => (summary) => summary.warnings.some((warning) => pattern.test(warning));

export const near = (t, found, expected, tolerance) =>
  t.true(Math.abs(found - expected) <= tolerance, `${found} is not within ${tolerance} of ${expected}`);
