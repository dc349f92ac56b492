import test from 'ava';
import { hasOnlySquare, squared } from '../../../../dist/pipeline/kinds/results/curve/square.js';
import { parseFormula } from '../../../../dist/pipeline/study/formula.js';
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

test('points with their own models and a prior share a parameter, and each is a line of the budget', (t) => {
  const { fit } = summaries(t, {
    results: {
      u: { type: 'constant', value: '2.0(1)' },
      v: { type: 'constant', value: '6.6 ± 0.3' },
      fit: {
        ...{ type: 'curve', model: 'p', parameters: { p: 1 }, priors: { p: '2.40(5)' } },
        points: [{ y: 'u' }, { y: 'v', x: 3, model: 'x * p' }],
      },
    },
  });
  // The weighted mean of 2.0(1), 2.2(1) and 2.40(5).
  near(t, fit.value, 2.3, 1e-7);
  near(t, fit.error, 0.1 / Math.sqrt(6), 1e-7);
  near(t, fit.chi2, 9 + 1 + 4, 1e-6);
  t.is(fit.dof, 2);
  near(t, fit.budget['fit (prior on p)'], 2 / 3, 1e-7);
  near(t, fit.budget.v, 1 / 6, 1e-7);
});

test('a prior fixes what the points cannot, and is independent of the same prior in another curve', (t) => {
  const withPrior = line([{ x: 2, y: 'y' }], { priors: { q: '1.0(5)' } });
  const { first, difference } = summaries(t, {
    results: { y: constant(5, 0.3), first: withPrior, second: withPrior, difference: expression('first - second') },
  });
  near(t, first.value, 3, 1e-7);
  near(t, first.error, Math.hypot(0.3, 1), 1e-7);
  near(t, difference.error, Math.SQRT2, 1e-7);
});

test('a name that has no effect on a curve is refused, with the nearest that has', (t) => {
  const points = upTo(3, (k) => ({ x: k, y: `y${k}` }));
  const refused = (more) => refusal(t, { results: { ...constants('y', [1, 2, 3], 0.1), fit: line(points, more) } });
  t.regex(refused({ priors: { qq: '0(1)' } }), /priors\.qq: there is no parameter "qq".*mean q/);
  t.regex(refused({ priors: { q: 1 } }), /priors\.q: expected a prior with its width/);
  t.regex(refused({ priors: { q: '1(0)' } }), /priors\.q.*greater than 0/);
  t.regex(refused({ labels: { xx: 'a' } }), /labels\.xx: there is no coordinate or parameter/);
  t.regex(refused({ at: { x: 0, z: 0 } }), /at\.z: no point has this coordinate/);
  t.regex(refused({ points: [...points, { x: 1, y: 'y0', modle: 'p' }] }), /points\[3\]\.modle: .*mean model/);
  t.regex(refused({ points: [...points, { y: 'y0', model: 'p * x' }] }), /points\[3\]: x is missing/);
});

test('a model is plotted against the square of a coordinate only if it has nothing but that', (t) => {
  const isSquared = (text) =>
    hasOnlySquare(parseFormula(text, { lookUp: ({ name }) => ({ variable: name === 'x' ? 0 : 1 }) }), 0);
  const even = ['p + q * x^2', 'q * x * x', '(x / q)^2 + x^4', 'x^2 * log(x^2)', 'pow(-x, 2)', 'p / x / x'];
  const others = ['p', 'p + q * x', 'x^2 + x', 'x^3', 'x^p', '2^x', '(x + 1)^2', 'x^2 * log(x)', 'x^(1 + 2)'];
  t.deepEqual([...even, ...others].filter(isSquared), even);
  t.deepEqual(['m_π [MeV]', 'a [GeV^-1]', 'a / r₀'].map(squared), ['m_π² [MeV²]', 'a² [GeV^-2]', '(a / r₀)²']);
});

test('a constant takes its error in every usual notation, and only once', (t) => {
  const typed = {
    '139.57(2)': [139.57, 0.02],
    '139.57 (2)': [139.57, 0.02],
    '−12.3(4.5)': [-12.3, 4.5],
    '1116(4)': [1116, 4],
    '8.377(12)e-5': [8.377e-5, 1.2e-7],
    '1.122(30)(40)': [1.122, 0.05],
    '0.5 +/- 0.1': [0.5, 0.1],
    '8.4(0)': [8.4, 0],
  };
  const found = summaries(t, { results: Object.fromEntries(Object.keys(typed).map((text) => [text, constant(text)])) });
  t.deepEqual(
    Object.fromEntries(Object.entries(found).map(([text, { value, error }]) => [text, [value, error]])),
    typed,
  );
  t.regex(refusal(t, { results: { c: constant('1.0(1)', 0.2) } }), /c\.error: the value has an error already/);
  for (const text of ['1.0(1', '(1)', '1.0(+1)(-2)', '1.0(1) MeV', '1 ± -1', '1 ± 1 ± 1', '1,5(2)'])
    t.regex(refusal(t, { results: { c: constant(text) } }), /results\.c\.value/, text);
});

test('a coordinate may still be called model or label', (t) => {
  const fitWith = (name) => {
    const points = upTo(3, (k) => ({ [name]: k + 1, y: `y${k}` }));
    const fit = line(points, { model: `p + q * ${name}`, at: { [name]: 0 } });
    return summaries(t, { results: { ...constants('y', [2.1, 2.9, 4.2], 0.1), fit } }).fit.value;
  };
  t.deepEqual(['model', 'label'].map(fitWith), [fitWith('x'), fitWith('x')]);
});
