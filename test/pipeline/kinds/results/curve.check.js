import test from 'ava';
import { near, normals, shareOf, upTo } from '../../../support/chains.js';
import { constants, firstSlice, imported, summaries, tagged } from '../../../support/derived.js';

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

test('a global fit of two correlated quantities covers the truth, where that is drawn from the priors', (t) => {
  const next = normals('global fits');
  const masses = [1, 2, 3];
  const trial = () => {
    const f = 1;
    const q = 0.1;
    const c = 0.05 * next();
    const d = 0.01 * next();
    const models = { u: (m, a) => f + q * m + c * a * a + d * m * m, v: (m) => (f + 2 * q * m) / f };
    const study = { measurements: {}, results: {} };
    const files = {};
    const points = [];
    for (const [name, a] of Object.entries({ A: 1, B: 0.8 })) {
      const shared = upTo(30, () => 0.1 * next());
      const channels = masses.flatMap((m) => Object.keys(models).map((quantity) => ({ m, quantity })));
      const noisy = ({ m, quantity }) => shared.map((x) => Array(2).fill(models[quantity](m, a) + x + 0.1 * next()));
      files[`${name}.dat`] = channels.map((one) => tagged(noisy(one), one.quantity + one.m)).join('');
      study.measurements[name] = imported(`${name}.dat`, { ensemble: name });
      for (const { m, quantity } of channels) {
        const y = name + quantity + m;
        study.results[y] = firstSlice(name, { channel: quantity + m });
        points.push(quantity === 'u' ? { m, a, y } : { m, y, model: '1 + 2 * q * m / f' });
      }
    }
    study.results.fit = {
      type: 'curve',
      model: 'f + q * m + c * a^2 + d * m^2',
      parameters: { f: 1.2, q: 0, c: 0, d: 0 },
      priors: { c: '0.00(5)', d: '0.00(1)' },
      points,
      at: { m: 0.5, a: 0 },
    };
    const { value, error, pValue } = summaries(t, JSON.stringify(study), files).fit;
    return { pull: (value - models.u(0.5, 0)) / error, pValue };
  };
  const trials = upTo(200, trial);
  near(
    t,
    shareOf(trials, ({ pull }) => Math.abs(pull) < 1),
    0.68,
    0.09,
  );
  near(
    t,
    shareOf(trials, ({ pull }) => Math.abs(pull) < 2),
    0.954,
    0.04,
  );
  near(
    t,
    shareOf(trials, ({ pValue }) => pValue < 0.5),
    0.5,
    0.1,
  );
});
