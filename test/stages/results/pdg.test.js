import test from 'ava';
import { pdg } from '../../../dist/stages/results/pdg.js';
import { derived, markov, meanOf, near, normals, says, shareOf, upTo } from '../../support/chains.js';

/** Of fits on one ensemble, earlier averages and typed values. */
function average(...inputs) {
  const of = inputs.filter((input) => input.summary);
  const params = { of: inputs.map((input) => (input.summary ? null : input)), applyTo: [] };
  return derived(pdg, params, of, { of, applyTo: [] });
}
const correlated = says(/share data and are correlated/);
const noise = (key, count = 200) => upTo(count, normals('pdg', key));
const from = (first, count) => ({ trajectories: upTo(count, (k) => first + k) });

test("results on the same bins keep the paper's error, and add that of the mean taken sample by sample", (t) => {
  const x = noise('x');
  const inputs = [x, noise('y').map((y, k) => y + 2 * x[k])].map((numbers) => meanOf(numbers));
  const { summary, samples } = average(...inputs);
  near(t, summary.unscaledError, 1 / Math.hypot(...inputs.map((one) => 1 / one.summary.error)), 1e-12);
  const scatter = Math.hypot(...samples.map((sample) => sample - summary.value)) * Math.sqrt(199 / 200);
  near(t, summary.correlatedError / scatter, 1, 1e-9);
  t.true(correlated(summary));
});

test('the same data gain nothing from being averaged, whatever their bins and errors', (t) => {
  const x = noise('same', 1200);
  const others = [{ size: 3 }, { size: 4 }, { gamma: true }, { bootstrap: { samples: 200, seed: 1 } }];
  for (const [k, params] of others.entries()) {
    const inputs = [meanOf(x, {}, params), meanOf(x, {}, others[(k + 1) % 4])];
    const { summary } = average(...inputs);
    near(t, summary.correlatedError * Math.sqrt(1200), 1, 0.1);
    t.true(correlated(summary));
  }
});

test('results that overlap are correlated by their overlap, also through another average', (t) => {
  // Values that cancel in pairs have means of zero, so no scale factor enters.
  const x = noise('overlap', 1500).flatMap((one) => [one, -one]);
  const [a, b, c] = [0, 1000, 2000].map((first) => meanOf(x.slice(first, first + 1000), from(first, 1000)));
  const early = meanOf(x.slice(0, 2000));
  const late = meanOf(x.slice(1000), from(1000, 2000));
  for (const second of [late, average(b, c)]) {
    const w = 1 / (1 + (early.summary.error / second.summary.error) ** 2);
    // The thirds have the weights w/2, 1/2 and (1 − w)/2.
    near(t, average(early, second).summary.correlatedError / (Math.hypot(w, 1, 1 - w) / Math.sqrt(4000)), 1, 0.05);
  }
  const { summary } = average(a, b, { value: 0, error: 0.03 });
  t.false('correlatedError' in summary);
  t.deepEqual(summary.warnings, []);
});

test('the same trajectory numbers in other chains are other data', (t) => {
  const x = noise('chains', 20);
  const [a, b] = ['a', 'b'].map((name) => meanOf(x, { replicas: x.map(() => name) }));
  t.false('correlatedError' in average(a, b).summary);
});

test('independent results on the same configurations are seldom called correlated', (t) => {
  const found = upTo(200, (k) => average(...[0, 1, 2].map((j) => meanOf(noise(3 * k + j, 30)))).summary);
  t.true(shareOf(found, correlated) < 0.03);
});

test('interleaved halves of an autocorrelated chain are not independent', (t) => {
  const x = markov(normals('halves'), upTo(2000), 0.8);
  const halves = (params) =>
    [0, 1].map((odd) =>
      meanOf(
        x.filter((_, k) => k % 2 === odd),
        { trajectories: upTo(1000, (k) => 2 * k + odd) },
        params,
      ),
    );
  t.true(says(/autocorrelated/)(average(...halves({})).summary));
  const { summary } = average(...halves({ gamma: true }));
  near(t, summary.correlatedError / meanOf(x, {}, { gamma: true }).summary.error, 1, 0.01);
  t.true(correlated(summary));
});
