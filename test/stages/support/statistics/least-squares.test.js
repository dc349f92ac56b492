import test from 'ava';
import { covarianceAt, minimise } from '../../../../dist/stages/support/statistics/least-squares.js';
import { sumOverStates } from '../../../../dist/stages/support/states/model.js';
import { cutModes, modesOf } from '../../../../dist/stages/support/statistics/svd-cut.js';
import { near, normals, upTo } from '../../../support/chains.js';

test("it follows Rosenbrock's valley to its end", (t) => {
  const { parameters, converged } = minimise(
    { residuals: ([x, y]) => Float64Array.of(10 * (y - x * x), 1 - x) },
    [-1.2, 1],
  );
  t.true(converged);
  for (const x of parameters) near(t, x, 1, 1e-6);
});

test('a prior counts as one more measurement', (t) => {
  const problem = { residuals: ([x]) => Float64Array.of((x - 1) / 0.3), priors: [{ value: 2, error: 0.4 }] };
  const { parameters, chi2 } = minimise(problem, [0]);
  near(t, parameters[0], 1.36, 1e-7);
  near(t, chi2, 4, 1e-9);
  near(t, covarianceAt(problem, parameters).covariance[0][0], 0.24 ** 2, 1e-9);
});

test('it says when there is no one minimum', (t) => {
  t.false(minimise({ residuals: ([x, y]) => Float64Array.of(x + y - 1, x + y) }, [0, 0]).converged);
  t.false(minimise({ residuals: () => Float64Array.of(NaN) }, [0]).converged);
});

test('an svdCut raises the small eigenvalues to its floor, and leaves the others', (t) => {
  const matrix = upTo(3, (j) => upTo(3, (k) => (j === k ? 1 : 0.99)));
  const added = cutModes(matrix, 0.1);
  const raised = matrix.map((row, j) => row.map((x, k) => added.reduce((total, v) => total + v[j] * v[k], x)));
  modesOf(raised).forEach(({ eigenvalue }, k) => near(t, eigenvalue, [0.298, 0.298, 2.98][k], 1e-12));
});

test('the jacobian of a sum over states are its derivatives', (t) => {
  const particles = ['A', 'B'].map((name) => ({ name, states: 2, oscillating: 2 }));
  const end = (particle, operator = 'l') => ({ particle, operator });
  const shared = { T: 9, sign: -1, overall: -1, fitted: upTo(5, (time) => ({ t: time })) };
  const correlators = [
    { source: end('A'), sink: end('A', 's') },
    { source: end('A'), sink: end('B'), insertion: { current: 'V', separation: 5 } },
    { source: end('B'), sink: end('B'), insertion: { current: 'W', separation: 6 } },
  ];
  const { names, values, jacobian } = sumOverStates(
    particles,
    correlators.map((one) => ({ ...shared, ...one })),
    { 'A.Eo1': -1 },
  );
  t.is(names.filter((name) => name.startsWith('W.')).length, 10);
  const next = normals('jacobian');
  const at = Float64Array.from(names, () => next() / 2 - 0.5);
  for (const [k, column] of jacobian(at).entries()) {
    const [above, below] = [1e-6, -1e-6].map((step) => values(at.with(k, at[k] + step)));
    near(t, Math.hypot(...column.map((x, row) => x - (above[row] - below[row]) / 2e-6)), 0, 1e-7);
  }
});
