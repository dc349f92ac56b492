import test from 'ava';
import { near, normals, shareOf, upTo } from '../../../support/chains.js';
import { constants, summaries } from '../../../support/derived.js';

test('a curve in two coordinates covers its limit, and its p-values are even', (t) => {
  const next = normals('curves');
  const places = [
    [0.1, 2],
    [0.1, 3],
    [0.1, 4],
    [0.07, 2],
    [0.07, 4],
    [0.05, 3],
  ];
  const truth = ([a, m]) => 130 * (1 + 8 * a * a) * Math.exp(0.02 * m * m);
  const results = upTo(200, (n) => ({
    ...constants(
      `a${n}_`,
      [0.1, 0.07, 0.05].map((a) => a + 0.002 * next()),
      0.002,
    ),
    ...constants(
      `f${n}_`,
      places.map((place) => truth(place) + 0.5 * next()),
      0.5,
    ),
    [`fit${n}`]: {
      type: 'curve',
      model: 'f * (1 + c * a^2) * exp(d * m^2)',
      parameters: { f: 100, c: 0, d: 0 },
      points: places.map(([a, m], k) => ({ a: `a${n}_${[0.1, 0.07, 0.05].indexOf(a)}`, m, y: `f${n}_${k}` })),
      at: { a: 0, m: 1.35 },
    },
  }));
  const all = summaries(t, JSON.stringify({ results: Object.assign({}, ...results) }));
  const fits = results.map((_, n) => all[`fit${n}`]);
  near(
    t,
    shareOf(fits, ({ value, error }) => Math.abs(value - truth([0, 1.35])) < error),
    0.68,
    0.08,
  );
  near(
    t,
    shareOf(fits, ({ pValue }) => pValue < 0.5),
    0.5,
    0.09,
  );
});
