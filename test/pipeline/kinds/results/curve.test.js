import test from 'ava';
import { near, upTo } from '../../../support/chains.js';
import { constant, constants, expression, summaries } from '../../../support/derived.js';
import { refusal } from '../../../support/study.js';

const line = (points, more) => ({
  type: 'curve',
  model: 'p + q * x',
  parameters: { p: 0, q: 1 },
  points,
  at: { x: 0 },
  ...more,
});

test("errors in x and y give York's line through Pearson's points", (t) => {
  // The values are those of scipy.odr.
  const errors = (weights) => weights.map((weight) => weight ** -0.5);
  const { fit, slope } = summaries(t, {
    results: {
      ...constants(
        'x',
        [0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4],
        errors([1000, 1000, 500, 800, 200, 80, 60, 20, 1.8, 1]),
      ),
      ...constants(
        'y',
        [5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5],
        errors([1, 1.8, 4, 8, 20, 20, 70, 70, 100, 500]),
      ),
      fit: line(upTo(10, (k) => ({ x: `x${k}`, y: `y${k}` }))),
      slope: expression('fit.q'),
    },
  });
  near(t, fit.value, 5.47991, 1e-5);
  near(t, fit.error, 0.29497, 1e-5);
  near(t, slope.value, -0.480533, 1e-6);
  near(t, slope.error, 0.057985, 1e-6);
  near(t, fit.chi2, 11.86635, 1e-5);
  near(t, fit.pValue, 0.157, 1e-3);
});

test('a factor that all points share passes to the limit whole, and leaves χ² alone', (t) => {
  const points = (y) => upTo(4, (k) => ({ x: k + 1, y: y(k) }));
  const { bare, scaled, ratio } = summaries(t, {
    results: {
      ...constants('y', [11.1, 11.9, 13.2, 13.9], 0.1),
      Z: constant(2, 0.2),
      bare: line(points((k) => `y${k}`)),
      scaled: line(points((k) => `Z * y${k}`)),
      ratio: expression('scaled / bare.parameters.p'),
    },
  });
  near(t, scaled.chi2, bare.chi2, 1e-6);
  near(t, scaled.value, 2 * bare.value, 1e-6);
  near(t, scaled.error, Math.hypot(2 * bare.error, 0.2 * bare.value), 1e-6);
  near(t, ratio.error, 0.2, 1e-6);
});

test('what cannot be fitted is refused, or fails', (t) => {
  const study = (points, more) => ({
    results: {
      a: constant(1, 0.1, { unit: 'MeV' }),
      b: constant(2, 0.1),
      c: constant(2, 1, { unit: 'GeV' }),
      fit: line(points, more),
    },
  });
  const two = [
    { x: 1, y: 'a' },
    { x: 2, y: 'b' },
  ];
  t.regex(refusal(t, study(two.slice(1))), /1 point cannot fix 2/);
  t.regex(refusal(t, study(two, { model: 'p + x' })), /parameters.q: the model does not use/);
  t.regex(refusal(t, study(two, { at: { z: 0 } })), /at: x is missing/);
  t.regex(refusal(t, study([...two, { x: 3, y: 'c' }])), /MeV and GeV/);
  const fails = (message, ...parts) => t.throws(() => summaries(t, study(...parts)), { name: 'Failure', message });
  fails(/singular/, [...two, { x: 3, y: 'a' }]);
  fails(/points\[2\] has no error/, [...two, { x: 3, y: 4 }]);
  fails(/do not determine/, two, { model: 'p + q + x' });
  t.like(summaries(t, study(two)).fit, { dof: 0, pValue: null, unit: 'MeV' });
});
