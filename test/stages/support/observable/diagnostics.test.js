import test from 'ava';
import { bin } from '../../../../dist/stages/results/bin.js';
import { binned } from '../../../../dist/stages/support/data/binned.js';
import { binsOf, sameSamples, tableOf } from '../../../../dist/stages/support/data/result.js';
import { markov, meanOf, near, normals, replicated, says, unbinned, upTo } from '../../../support/chains.js';

const uneven = { trajectories: [1, 2, 3, 4, 5, 2, 3, 4, 9], replicas: [...'aaaaabbbc'] };

test('no bin crosses from one chain to the next, and each drops its own remainder', (t) => {
  const found = meanOf([1, 3, 5, 7, 1000, 20, 22, 1000, 1000], uneven, { size: 2 });
  near(t, found.summary.value, (2 + 6 + 21) / 3, 1e-12);
  t.like(found.summary, { bins: 3, replicas: ['a', 'b'], dropped: [5, 4, 9], droppedReplicas: ['a', 'b', 'c'] });
  t.deepEqual(binsOf(found)[2], { trajectories: [2, 3], replicas: ['b', 'b'] });
  t.true(says(/dropped 3 of the configurations \(the ends of 3 chains\)/)(found.summary));
  t.throws(() => meanOf(upTo(9), uneven, { size: 4 }), { message: /9 configurations of 3 chains in bins of 4 give 1/ });
});

test('trajectories are selected in every chain, or chain by chain', (t) => {
  const probes = [{ origin: [0, 0, 0, 0], hit: 0, secondHit: 0 }];
  const measurement = {
    ...unbinned(
      upTo(9, (k) => [k]),
      uneven,
    ),
    probes,
  };
  const select = (more) => {
    const data = bin.run({ channels: ['c'], origins: null, hits: null, size: 1, ...more }, { measurement });
    const { replicas, values } = binned.decode(binned.encode(data));
    return [replicas.join(''), ...values.filter((_, k) => k % 2 === 0)];
  };
  t.deepEqual(select({ trajectories: [2, 5, 9] }), ['aabc', 1, 4, 5, 8]);
  t.deepEqual(select({ trajectories: [3, 2], replicas: ['b', 'a'] }), ['ba', 6, 1]);
  t.throws(() => select({ trajectories: [2, 9], replicas: ['a', 'a'] }), { message: /no trajectory a:9/ });
});

test('samples belong together only if their chains do too', (t) => {
  const inChain = (name) => meanOf([1, 2, 4], { replicas: [name, name, name] });
  t.true(sameSamples([inChain('a'), inChain('a')]));
  t.false(sameSamples([inChain('a'), inChain('b')]));
});

test('the order of the chains changes nothing', (t) => {
  const chains = upTo(3, (k) => markov(normals('order', k), upTo(50), 0.7));
  for (const params of [{ gamma: true }, { size: 4 }]) {
    const [a, b] = [chains, chains.toReversed()].map((all) => meanOf(all.flat(), replicated(3, 50), params).summary);
    for (const key of ['error', 'replicaPValue']) near(t, a[key] / b[key], 1, 1e-9);
  }
});

test('a chain that lies apart is named, and is not taken for autocorrelation', (t) => {
  const next = normals('apart');
  const numbers = upTo(120, (k) => next() + (k >= 80 ? 2 : 0));
  const found = meanOf(numbers, replicated(3, 40));
  t.regex(
    found.summary.warnings.join(),
    /^the chains disagree \(p < 0\.001\): replica r[01] lies lowest and r2 highest[^,]*,[^,]*$/,
  );
  const { value, error } = tableOf(found, 'replicas')[2];
  near(t, value, numbers.slice(80).reduce((a, b) => a + b) / 40, 1e-12);
  near(t, error * Math.sqrt(40), 1, 0.3);
});

test('the cures that the warning of autocorrelation proposes end it', (t) => {
  const numbers = markov(normals('cure'), upTo(1000), 0.6);
  const { summary } = meanOf(numbers);
  const [, factor, size] = /a factor of about ([\d.]+); use errors: gamma, or bin: (\d+)/.exec(summary.warnings[0]);
  near(t, Number(factor), 2, 0.4);
  t.true(summary.autocorrelated);
  for (const cure of [{ gamma: true }, { size: Number(size) }]) {
    const cured = meanOf(numbers, {}, cure).summary;
    t.false(says(/autocorrelat/)(cured));
    near(t, cured.error / summary.error, 2, 0.5);
  }
});
