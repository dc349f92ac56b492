/** Over many seeded ensembles, errors cover the truth, p-values are uniform, and sound data are seldom warned of. */
import test from 'ava';
import {
  average,
  correlators,
  markov,
  MASS,
  massOf,
  meanOf,
  near,
  normals,
  replicated,
} from '../../../support/chains.js';
import { says, shareOf, unbinned, upTo } from '../../../support/chains.js';

const ENSEMBLES = 400;

/** Within three standard deviations of a binomial share, and `bias`. */
const hasShare = (t, found, test, share, bias = 0) =>
  near(t, shareOf(found, test), share, 3 * Math.sqrt((share * (1 - share)) / found.length) + bias);

const covers = (truth) => (summary) => Math.abs(summary.value - truth) <= summary.error;

function masses(length, data, params) {
  const next = normals('masses', JSON.stringify([length, data, params]));
  const make = () => unbinned(correlators(next, upTo(length), { T: 16, ...data }));
  return upTo(ENSEMBLES, () => massOf(make(), { range: [2, 8], ...params }).summary);
}

for (const [name, length, data, params] of [
  ['an uncorrelated fit of strongly correlated slices', 40, { alongTime: 0.98 }, {}],
  ['an uncorrelated fit of independent slices', 30, { alongTime: 0 }, {}],
  ['a correlated fit on few bins', 12, {}, { correlated: true }],
  ['a fit by the Γ method', 150, { alongChain: 0.5 }, { gamma: true }],
])
  test(`the p-values of ${name} are uniform`, (t) => {
    const found = masses(length, data, params);
    for (const level of [0.05, 0.5, 0.9]) hasShare(t, found, ({ pValue }) => pValue < level, level, 0.02);
  });

test('a correlated fit on few bins scatters by the factor that it warns of, unless its covariance is resampled', (t) => {
  const [fixed, resampled] = ['fixed', 'resampled'].map((covariance) =>
    masses(25, {}, { correlated: true, covariance }),
  );
  const factor = Number(/a factor of ([\d.]+),/.exec(fixed[0].warnings.join())[1]);
  const variance = average(fixed.map(({ value }) => (value - MASS) ** 2));
  near(t, Math.sqrt(variance / average(fixed.map(({ error }) => error ** 2))) / factor, 1, 0.1);
  hasShare(t, resampled, covers(MASS), 0.683, 0.03);
});

const SPACINGS = {
  even: () => upTo(400),
  'with a hole': () => upTo(600).filter((n) => n < 200 || n >= 400),
  'with half of them missing': (next) => upTo(800).filter(() => next() > 0),
  'with a change of step': () => upTo(400, (k) => (k < 200 ? k : 4 * k - 600)),
};

for (const [name, spacing] of Object.entries(SPACINGS))
  test(`the Γ method covers the truth and finds τ_int, on trajectories ${name}`, (t) => {
    const next = normals('gamma', name);
    const found = upTo(ENSEMBLES, () => {
      const trajectories = spacing(next);
      return meanOf(markov(next, trajectories, 0.6), { trajectories }, { gamma: true }).summary;
    });
    hasShare(t, found, covers(0), 0.683);
    near(t, average(found.map(({ tauInt }) => tauInt)), 2, 0.2);
    hasShare(t, found, ({ tauInt, tauIntError }) => Math.abs(tauInt - 2) <= tauIntError, 0.683, 0.05);
  });

function means(count, length, rho, shift = 0) {
  const next = normals('means', JSON.stringify([count, length, rho, shift]));
  const numbers = () => upTo(count, (k) => markov(next, upTo(length), rho).map((x) => x + (k ? 0 : shift))).flat();
  return upTo(ENSEMBLES, () => meanOf(numbers(), replicated(count, length)).summary);
}

test('autocorrelation is found in a short chain, and seldom in independent data', (t) => {
  t.true(shareOf(means(1, 50, 0.5), says(/autocorrelated/)) > 0.8);
  for (const [count, length] of [
    [1, 12],
    [1, 50],
    [1, 500],
    [10, 5],
  ])
    t.true(shareOf(means(count, length, 0), says(/autocorrelated/)) < 0.025);
});

test('chains that disagree are found, and sound ones seldom accused, however autocorrelated', (t) => {
  t.true(shareOf(means(2, 50, 0, 1.2), says(/disagree/)) > 0.95);
  for (const [count, length, rho] of [
    [2, 20, 0],
    [2, 200, 0],
    [2, 50, 0.8],
    [8, 25, 0.5],
  ])
    t.true(shareOf(means(count, length, rho), says(/disagree/)) < 0.025);
});
