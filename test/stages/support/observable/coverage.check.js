import test from 'ava';
import { curve } from '../../../../dist/stages/results/curve/index.js';
import { expression } from '../../../../dist/stages/results/expression.js';
import { derived, markov, meanOf, near, normals, says, shareOf, upTo } from '../../../support/chains.js';

const difference = { formula: [{ variable: 0 }, { variable: 1 }, '-'] };

const CASES = {
  'nested bins': { count: 120, ways: [{}, { size: 4 }] },
  'bins of 3 and of 4': { count: 240, ways: [{ size: 3 }, { size: 4 }] },
  'a dropped remainder': { count: 100, ways: [{}, { size: 8 }] },
  'a bootstrap and the Γ method': {
    count: 400,
    ways: [{ bootstrap: { samples: 20, seed: 1 } }, { gamma: true }],
    rho: 0.6,
  },
};

for (const [name, { count, ways, rho = 0 }] of Object.entries(CASES)) {
  test(`the difference of closely correlated means covers zero, with ${name}`, (t) => {
    const found = upTo(300, (seed) => {
      const next = normals(name, seed);
      const x = upTo(count, () => 50 + next());
      const y = markov(next, upTo(count), rho).map((noise, k) => x[k] + 0.1 * noise);
      const means = [x, y].map((one, k) => meanOf(one, {}, ways[k]));
      return derived(expression, difference, means).summary;
    });
    near(
      t,
      shareOf(found, ({ value, error }) => Math.abs(value) < error),
      0.68,
      0.07,
    );
  });
}

const coverage = (found, truth) => shareOf(found, ({ value, error }) => Math.abs(value - truth) < error);

test('Γ-method fits on every configuration and on every fourth keep their correlation', (t) => {
  const found = upTo(300, (seed) => {
    const x = markov(normals('strides', seed), upTo(800), 0.8);
    const sparse = upTo(200, (k) => 4 * k);
    const everyFourth = sparse.map((n) => x[n]);
    const means = [meanOf(x, {}, { gamma: true }), meanOf(everyFourth, { trajectories: sparse }, { gamma: true })];
    return derived(expression, { formula: [{ variable: 0 }, { variable: 1 }, '+'] }, means).summary;
  });
  near(t, coverage(found, 0), 0.68, 0.07);
});

test('the difference of means in offset bins has its true error', (t) => {
  const found = upTo(300, (seed) => {
    const next = normals('offset', seed);
    const x = upTo(322, next);
    const y = x.slice(2).map((value) => value + 0.3 * next());
    const means = [meanOf(x, {}, { size: 8 }), meanOf(y, { trajectories: upTo(320, (k) => k + 2) }, { size: 8 })];
    return derived(expression, difference, means).summary;
  });
  near(t, coverage(found, 0), 0.68, 0.07);
});

test('a difference warns of the autocorrelation that fast noise hides in its terms, and only then', (t) => {
  const shareWarned = (rho) =>
    shareOf(upTo(100), (seed) => {
      const next = normals('hidden', seed);
      const x = upTo(400, next);
      const y = markov(next, upTo(400), rho).map((slow, k) => x[k] + 0.05 * slow);
      const means = [meanOf(x), meanOf(y)];
      return says(/autocorrelated/)(derived(expression, difference, means).summary);
    });
  t.is(shareWarned(0.9), 1);
  t.true(shareWarned(0) <= 0.04);
});

test('a line through 10 points from 20 bins covers the truth, and is called poor once in twenty', (t) => {
  const params = {
    models: [[{ variable: 0 }, { variable: 1 }, { variable: 2 }, '*', '+']],
    parameters: ['p', 'q'].map((name) => ({ name, start: 0, prior: null })),
    points: upTo(10, (k) => ({ model: 0, coordinates: [[k]], y: [{ variable: k }] })),
    at: null,
  };
  const found = upTo(400, (seed) => {
    const next = normals('line', seed);
    const rows = upTo(20, () => markov(next, upTo(10), 0.7));
    const means = upTo(10, (k) => meanOf(rows.map((row) => 5 + 0.5 * k + row[k])));
    return derived(curve, params, means).summary;
  });
  const poor = shareOf(found, ({ pValue }) => pValue < 0.05);
  near(t, coverage(found, 5), 0.68, 0.07);
  near(t, poor, 0.05, 0.03);
});
