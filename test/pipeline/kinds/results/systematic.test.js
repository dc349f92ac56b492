import test from 'ava';
import { withError } from '../../../../dist/pipeline/results/notation.js';
import { near } from '../../../support/chains.js';
import { constant, expression, imported, mass, rowsOf, summaries, tagged } from '../../../support/derived.js';
import { nodesOf, plan, refusal } from '../../../support/study.js';

const systematic = (of, variants, more) => ({ type: 'systematic', of, variants, ...more });

/** x moves by +3 under `up` and by −4 under `down`, and y by twice as much under `up` alone. */
const shifted = (results) => ({
  vars: { dx: 0, dy: 0 },
  variants: { up: { dx: 3, dy: 6 }, down: { dx: -4 } },
  results: { k: constant(10, 12), x: expression('k + $dx'), y: expression('k + $dy'), ...results },
});

test('shifts add in quadrature, or the largest counts, and each variant is a line of the budget', (t) => {
  const both = ['up', 'down'];
  const { X, largest } = summaries(
    t,
    shifted({ X: systematic('x', both), largest: systematic('x', both, { combine: 'largest' }) }),
  );
  t.like(X, { value: 10, statistical: 12, systematic: 5, unvaried: { value: 10, error: 12 } });
  t.deepEqual(X.variants.down, { value: 6, error: 12, shift: -4, shiftError: 0 });
  near(t, X.error, 13, 1e-12);
  t.deepEqual(Object.keys(X.budget), ['k', 'down', 'up']);
  near(t, X.budget.up, 9 / 169, 1e-12);
  near(t, largest.systematic, 4, 1e-12);
  near(t, largest.error, Math.hypot(12, 4), 1e-12);
});

test('results that name one variant move together, and no variant counts twice', (t) => {
  const { cancelled, again, apart } = summaries(
    t,
    shifted({
      X: systematic('x', ['up', 'down']),
      Y: systematic('y', 'up'),
      cancelled: expression('2 * X - Y - k'),
      sum: expression('X + y'),
      again: systematic('sum', 'up'),
      onlyDown: systematic('x', 'down'),
      apart: expression('onlyDown - Y'),
    }),
  );
  near(t, cancelled.error, 8, 1e-12);
  near(t, again.systematic, Math.hypot(3 + 6, 4), 1e-12);
  near(t, apart.error, Math.hypot(4, 6), 1e-12);
});

test('a variant of another study keeps its shift, though one of the same name does not reach it', (t) => {
  const study = {
    vars: { d: 0 },
    studies: { A: { study: 'inner.yaml' } },
    variants: { up: { d: 1 } },
    results: { z: expression('A.X + $d'), Z: systematic('z', 'up') },
  };
  const { Z } = summaries(t, study, { 'inner.yaml': shifted({ X: systematic('x', 'up') }) });
  t.like(Z, { statistical: 12, systematic: 4 });
});

const FILES = {
  'c.dat': tagged(rowsOf(1, 40)),
  'each.yaml': {
    vars: { fit: [2, 6] },
    measurements: { c: imported('c.dat') },
    results: { m: mass('c', { range: '$fit' }) },
  },
};
const onData = (results) => ({
  vars: { fit: [2, 6], unused: 0 },
  studies: { A: { study: 'each.yaml', vars: { fit: '$fit' } } },
  variants: { late: { fit: [3, 6] }, same: { unused: 1 }, never: { fit: [4, 6] } },
  results,
});

test('the error of a shift is that of the difference of the two fits', (t) => {
  const study = onData({ M: systematic('A.m', ['late', 'same']) });
  const { M } = summaries(t, study, FILES);
  const results = { a: mass('c'), b: mass('c', { range: [3, 6] }), difference: expression('b - a') };
  const { a, difference } = summaries(t, { measurements: { c: imported('c.dat') }, results }, FILES);
  near(t, M.statistical, a.error, 1e-12);
  near(t, M.variants.late.shift, difference.value, 1e-12);
  near(t, M.variants.late.shiftError, difference.error, 1e-12);
  t.like(M.variants.same, { shift: 0, shiftError: 0 });
  const planned = plan(t, study, FILES);
  t.deepEqual([nodesOf(planned, 'import').length, nodesOf(planned, 'fit.mass').length], [1, 2]);
});

const curveThrough = (ys, more) => ({
  ...Object.fromEntries(ys.map((y, k) => [`y${k}`, constant(y, 0.1)])),
  fit: {
    type: 'curve',
    model: '$model',
    parameters: '$start',
    points: ys.map((_, k) => ({ x: k, y: `y${k}` })),
    at: { x: 0 },
    ...more,
  },
});

test('aic is the model average of Jay and Neil', (t) => {
  const study = {
    vars: { model: 'p + 0 * x', start: { p: 1 } },
    variants: { sloped: { model: 'p + q * x', start: { p: 1, q: 0 } } },
    results: { ...curveThrough([1, 1.1, 1.2]), mean: systematic('fit', 'sloped', { combine: 'aic' }) },
  };
  const { mean } = summaries(t, study);
  // The constant has χ² = 2 and one parameter, and the line χ² = 0 and two, so their weights are equal.
  near(t, mean.variants.sloped.weight, 0.5, 1e-6);
  near(t, mean.value, 1.05, 1e-6);
  near(t, mean.systematic, 0.05, 1e-6);
  near(t, mean.statistical, 0.1 * Math.sqrt((1 / 3 + 5 / 6) / 2), 1e-6);
  near(t, mean.error, Math.hypot(mean.statistical, 0.05), 1e-6);
});

test('a prior that the variants share cancels in their shift', (t) => {
  const study = {
    vars: { model: 'p + 0 * x', start: { p: 1 } },
    variants: { offset: { model: 'p + 1e-9 * x' } },
    results: { ...curveThrough([1, 1.1], { priors: { p: '1.0(1)' } }), final: systematic('fit', 'offset') },
  };
  t.true(summaries(t, study).final.variants.offset.shiftError < 1e-6);
});

test('a mistaken systematic is refused', (t) => {
  t.regex(refusal(t, shifted({ X: systematic('x', 'dwn') })), /no variant "dwn"; did you mean down/);
  t.regex(refusal(t, shifted({ X: systematic('x', ['up', 'up']) })), /listed twice/);
  t.regex(refusal(t, shifted({ X: systematic('X', 'up') })), /in a circle/);
  t.regex(refusal(t, shifted({ X: systematic('x', 'up', { combine: 'aic' }) })), /aic averages curves/);
  t.regex(refusal(t, onData({ s: { type: 'bin-scan', of: 'A.m' } }), FILES), /another study's data/);
});

test('two errors are written as in a paper', (t) => {
  t.is(withError(1.1218, [0.0612, 0.038]), '1.122(61)(38)');
  t.is(withError(1.1218, [0.0612, 0]), '1.122(61)(0)');
  t.is(withError(0.35019, [0.00031, 0.0203]), '0.3502(3)(203)');
  t.is(withError(131.24, [4.5, 0.8]), '131.2(4.5)(0.8)');
  t.is(withError(8.377e-5, [1.2e-7, 3e-8]), '8.377(12)(3)e-5');
});
