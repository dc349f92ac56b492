import test from 'ava';
import { besselK } from '../../../../dist/stages/support/derived/bessel.js';
import { near, normals, upTo } from '../../../support/chains.js';

test('K has the values of scipy.special.kv', (t) => {
  const known = [
    [0, 1e-8, 18.536612259610777],
    [0, 1, 0.42102443824070834],
    [1, 2, 0.13986588181652246],
    [1, 4.2, 0.009938204735917085],
    [2, 0.1, 199.5039646421141],
    [0.5, 30, 2.141237565956011e-14],
    [1, 600, 1.3569579181128064e-262],
    [40, 3, 8.70699406560812e38],
  ];
  for (const [order, x, value] of known) near(t, besselK(order, x)[0] / value, 1, 1e-13);
});

test('K obeys its recurrence, and its derivatives are those of its values', (t) => {
  const next = normals('bessel');
  for (const [order, x] of upTo(100, () => [3 * next(), Math.exp(2 * next())])) {
    const [value, byOrder, byX] = besselK(order, x);
    const [below, above] = [-1, 1].map((step) => besselK(order + step, x)[0]);
    near(t, (above - below - (2 * order * value) / x) / (above + below), 0, 1e-12);
    near(t, (-2 * byX) / (above + below), 1, 1e-12);
    near(t, (besselK(order + 1e-5, x)[0] - besselK(order - 1e-5, x)[0]) / 2e-5 / value, byOrder / value, 1e-6);
  }
});

test('K vanishes in infinite volume, and has no value outside its range', (t) => {
  for (const x of [1e4, 1e300, Infinity]) t.is(besselK(1, x)[0], 0);
  for (const [order, x] of [
    [1, 0],
    [1, -1],
    [NaN, 1],
    [1e300, 1],
    [1e12, 1e12],
  ])
    t.false(Number.isFinite(besselK(order, x)[0]));
});
