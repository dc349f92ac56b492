import test from 'ava';
import { chiralityWarnings } from '../../../dist/stages/results/renormalisation/chirality.js';
import { LAMBDAS } from '../../../dist/stages/results/renormalisation/factors.js';
import { projectorsOf } from '../../../dist/stages/results/renormalisation/projectors.js';
import { realInverse } from '../../../dist/stages/support/lattice/complex-matrix.js';
import { independent } from '../../../dist/stages/support/observable/observable.js';
import { Resampling } from '../../../dist/stages/support/statistics/resampling.js';
import { normals } from '../../support/model.js';

const TREE_LEVEL = {
  gamma: '3072 0 0 0 0; 0 2304 -384 0 0; 0 -384 576 0 0; 0 0 0 480 288; 0 0 0 288 2016',
  qslash: '768 0 0 0 0; 0 576 192 0 0; 0 -96 -288 0 0; 0 0 0 72 24; 0 0 0 120 168',
};

for (const [scheme, expected] of Object.entries(TREE_LEVEL))
  test(`the ${scheme} projectors have the known tree-level matrix`, (t) => {
    const { inverseTreeLevel } = projectorsOf(scheme, [0.7, 0, 0, 0.7], [0, -0.7, 0, 0.7]);
    // A trace over ordered pairs of indices is half of the sum over all indices.
    const F = realInverse(inverseTreeLevel).map((row) => row.map((x) => Number((2 * x).toFixed(6)) + 0));
    t.is(F.map((row) => row.join(' ')).join('; '), expected);
  });

test('the means of arrays are those of their entries, on every sample, with bins, chains and weights', (t) => {
  const next = normals('arrays');
  const trajectories = [...Array(11).keys()];
  const replicas = trajectories.map((n) => (n < 5 ? 'a' : 'b'));
  const values = Float64Array.from({ length: 3 * 11 }, next);
  for (const size of [1, 2])
    for (const weights of [undefined, trajectories.map(() => 1 + 0.3 * next())]) {
      const resampling = new Resampling({ trajectories, replicas, weights, size }, { samples: 20, seed: 1 });
      const found = [...resampling.meansOfArrays(values)];
      t.is(found.length, resampling.length);
      for (const entry of [0, 1, 2]) {
        const expected = resampling.mean(values.filter((_, n) => n % 3 === entry));
        t.true(expected.every((mean, sample) => Math.abs(found[sample][entry] - mean) < 1e-14));
      }
    }
});

test('only a breaking of chirality that is both large and significant draws a warning', (t) => {
  const sound = Object.fromEntries(LAMBDAS.map((name) => [name, independent(/\d/.test(name) ? 0.001 : 1, 0)]));
  const warnings = (name, value, error) => chiralityWarnings({ ...sound, [name]: independent(value, error) }).join();
  t.regex(warnings('LambdaA', 1.1, 0.001), /Λ_A and Λ_V differ by 9.5%/);
  t.regex(warnings('Lambda34', -0.1, 0.001), /Lambda34, which chirality forbids, is -0.10/);
  t.is(warnings('LambdaA', 1.01, 0.001), '');
  t.is(warnings('Lambda34', -0.1, 0.05), '');
  t.is(warnings('Lambda23', -0.4, 0.001), '');
});
