import test from 'ava';
import { withError } from '../../../dist/pipeline/results/notation.js';
import { pValue } from '../../../dist/stages/support/statistics/chi-square.js';
import { effectiveMass, fitExponential } from '../../../dist/stages/support/statistics/exponential.js';
import { fitPlateau } from '../../../dist/stages/support/statistics/plateau.js';
import { Resampling } from '../../../dist/stages/support/statistics/resampling.js';
import { near, normals } from '../../support/model.js';

test('exact data give back their mass and amplitude, at any scale and with either sign', (t) => {
  const next = normals('exact');
  const resampling = new Resampling(12);
  for (let round = 0; round < 90; round++) {
    const model = { T: 2 * (8 + (round % 25)), sign: (round % 3) - 1 };
    const m = 0.4 * Math.exp(0.7 * next());
    const A = next() * 10 ** (25 * next());
    const C = (time) => A * (Math.exp(-m * time) + model.sign * Math.exp(-m * (model.T - time)));
    const points = [4, 3, 2, 1].map((back) => {
      const time = model.T / 2 - back;
      const noise = Array.from({ length: 6 }, () => 1e-3 * next());
      return {
        t: time,
        y: resampling.mean(Float64Array.from([...noise, ...noise.map((x) => -x)], (x) => C(time) * (1 + x))),
      };
    });
    const fit = fitExponential(points, model, { correlated: round % 2 === 0 }, resampling);
    near(t, fit.value[0] / m, 1, 1e-8);
    near(t, fit.amplitude[0] / A, 1, 1e-7);
    near(t, effectiveMass(model, 3, C(3) / C(4)) / m, 1, 1e-8);
  }
});

test('a plateau of two slices is the textbook weighted mean', (t) => {
  const resampling = new Resampling(4);
  const columns = [
    [1, 2, 3, 6],
    [4, 6, 4, 6],
  ];
  const points = columns.map((column, time) => ({ t: time, y: resampling.mean(Float64Array.from(column)) }));
  // The means are 3 and 5; their covariance is [[14, 4], [4, 4]] / 12.
  const [plain, full] = [false, true].map((correlated) => fitPlateau(points, { correlated }, resampling));
  near(t, plain.value[0], (3 * 4 + 5 * 14) / 18, 1e-12);
  near(t, plain.chi2, (4 * 12) / 18, 1e-12);
  near(t, full.value[0], 5, 1e-12);
  near(t, full.chi2, (4 * 12) / 10, 1e-12);
});

test('p-values are those of the tables', (t) => {
  for (const [chi2, dof] of [
    [3.841459, 1],
    [5.991465, 2],
    [27.587112, 17],
    [124.342113, 100],
  ])
    near(t, pValue(chi2, dof), 0.05, 1e-7);
  t.deepEqual([pValue(0, 3), pValue(1e9, 3)], [1, 0]);
});

test('values are written as in the paper', (t) => {
  t.is(withError(0.63381, 0.00752), '0.6338(75)');
  t.is(withError(0.43721, { plus: 0.00081, minus: 0.00093 }, 1), '0.4372(+8)(−9)');
  t.is(withError(-0.5, 0.000997), '−0.5000(10)');
  t.is(withError(8.377399e-5, 1.2e-7), '8.377(12)e-5');
  t.is(withError(12.34, 4.51), '12.3(4.5)');
});
