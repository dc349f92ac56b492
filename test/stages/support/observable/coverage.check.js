import test from 'ava';
import { expression } from '../../../../dist/stages/results/expression.js';
import { derived, markov, meanOf, near, normals, shareOf, upTo } from '../../../support/chains.js';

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
