import test from 'ava';
import { averageModes } from '../../../dist/stages/correlators/average-modes.js';
import { meanOverProbes } from '../../../dist/stages/support/analysis/average.js';
import { correctionOf } from '../../../dist/stages/support/analysis/correction.js';
import { RandomStream } from '../../../dist/stages/support/lattice/random.js';

const part = (values) => ({
  channels: ['c'],
  T: values.length,
  values: Float64Array.from(values.flatMap((x) => [x, 0])),
});

/** `approximate` and `exact` are by configuration, probe and t. */
function averaged(approximate, exact, drawn, ratio = 0.25) {
  const probes = approximate[0].map((_, hit) => ({ origin: [0, 0, 0, 0], hit, secondHit: hit }));
  const effort = { shots: probes.length, exact: drawn[0].length, ratio };
  const parts = approximate.flat().map(part);
  const inputs = { parts, exact: drawn.flatMap((places, row) => places.map((place) => part(exact[row][place]))) };
  const warnings = [];
  const params = { trajectories: [...drawn.keys()], probes, drawn, effort };
  return { ...averageModes.run(params, inputs, { warn: (text) => warnings.push(text) }), warnings };
}

const mean = (values) => values.reduce((sum, x) => sum + x) / values.length;
const ROUGH = [[1], [5], [2]];
const EXACT = [[4], [6], [14]];
const DRAWS = [
  [[0], [1], [2]],
  [
    [0, 1],
    [0, 2],
    [1, 2],
  ],
  [[0, 1, 2]],
];

test('over all draws, the mean on one configuration is the exact one', (t) => {
  for (const draws of DRAWS)
    t.is(
      mean(draws.map((drawn) => meanOverProbes(averaged([ROUGH], [EXACT], [drawn])).values[0])).toFixed(12),
      '8.000000000000',
    );
});

test('over all draws and translations, so is each selection', (t) => {
  const turned = (values, by) => values.map((_, k) => values[(k + by) % 3]);
  for (const draws of DRAWS)
    for (const kept of [[0], [2], [0, 1]]) {
      const estimates = [0, 1, 2].flatMap((by) =>
        draws.map((drawn) => {
          const data = averaged([turned(ROUGH, by)], [turned(EXACT, by)], [drawn]);
          return meanOverProbes(data, ({ hit }) => kept.includes(hit)).values[0];
        }),
      );
      t.true(Math.abs(mean(estimates) - 8) < 1e-12);
    }
});

test('an offset of the approximation adds no noise to any probe', (t) => {
  const offset = EXACT.map(([x]) => [x + 100]);
  for (const drawn of DRAWS.flat()) t.deepEqual([...averaged([offset], [EXACT], [drawn]).values], [4, 0, 6, 0, 14, 0]);
});

function synthetic(seed, configurations, scatter, scale = 1) {
  const random = new RandomStream([seed, 0]);
  const noise = () => Math.sqrt(12) * (random.uniform() - 0.5);
  const exact = Array.from({ length: configurations }, () => {
    const gauge = 0.25 * noise();
    return Array.from({ length: 16 }, () => [10 + gauge + noise()]);
  });
  const rough = exact.map((row) => row.map(([x]) => [scale * x + scatter * noise()]));
  return averaged(
    rough,
    exact,
    exact.map(() => [random.word() % 16]),
  );
}

test('the size and share of the correction are those that were put in', (t) => {
  const data = synthetic(1, 1000, 0.3, 0.99);
  const [{ size, share }] = correctionOf(data, data.averaging);
  const added = 0.09 * (15 / 16);
  t.true(Math.abs(size - 0.01) < 0.003);
  t.true(Math.abs(share - added / (added + 2 / 16)) < 0.07);
});

test('a noisy correction draws a warning, and a sound one none', (t) => {
  t.regex(synthetic(1, 200, 0.5).warnings[0], /more exact solves would pay: approximate.exact: [2-4] /);
  for (let seed = 0; seed < 50; seed++) t.deepEqual(synthetic(seed, 10, 0.08, 1.05).warnings, []);
});
