import test from 'ava';
import { tableOf } from '../../../../dist/stages/support/data/result.js';
import { lagsOf } from '../../../../dist/stages/support/statistics/chains.js';
import { markov, meanOf, near, normals, says, upTo } from '../../../support/chains.js';

const gamma = (numbers, configurations) => meanOf(numbers, configurations, { gamma: true });

test('every pair within a chain is met once, at its own distance, and no pair between chains', (t) => {
  const next = normals('pairs');
  for (let round = 0; round < 30; round++) {
    const chains = upTo(1 + (round % 3), () => upTo(25, (k) => 5 * k).filter((_, k) => k < 15 || next() > 0));
    const members = chains.flatMap((chain, name) => chain.map((n) => ({ name, n })));
    const expected = members.flatMap((a, i) =>
      members.flatMap((b, j) => (i < j && a.name === b.name ? [`${i} ${j} ${(b.n - a.n) / 5}`] : [])),
    );
    const met = [];
    for (const { lag, each } of lagsOf(chains)) each((i, j) => met.push(`${i} ${j} ${lag}`));
    t.deepEqual(met.sort(), expected.sort());
  }
});

test('τ_int is in steps of the chain, and gaps change the error but not τ_int', (t) => {
  const N = 6000;
  const numbers = markov(normals('long'), upTo(N), 0.6);
  const whole = gamma(numbers, { trajectories: upTo(N, (k) => 100 + 10 * k) });
  const { tauInt, tauIntError, tauIntTrajectories, window, error, errorOfError, warnings } = whole.summary;
  near(t, tauInt, 2, 3 * tauIntError);
  t.is(tauIntTrajectories, 10 * tauInt);
  near(t, error, Math.sqrt(4 / N), 3 * errorOfError);
  t.deepEqual(warnings, []);
  t.deepEqual(tableOf(whole, 'tauInt')[window], { window, value: tauInt, error: tauIntError });

  // Half of the neighbours are missing at each distance, so the variance is 1 + 3/2 times that of independent data.
  const next = normals('gaps');
  const trajectories = upTo(N).filter(() => next() > 0);
  const half = gamma(
    trajectories.map((n) => numbers[n]),
    { trajectories },
  ).summary;
  near(t, half.tauInt, 2, 3 * half.tauIntError);
  near(t, half.error, Math.sqrt(2.5 / trajectories.length), 3 * half.errorOfError);
});

test('a gap of any length costs nothing, and no autocorrelation crosses it', (t) => {
  const numbers = markov(normals('far'), upTo(200), 0.5);
  const replicas = upTo(200, (k) => (k < 100 ? 'a' : 'b'));
  const [apart, chains] = [
    { trajectories: upTo(200, (k) => (k < 100 ? k : 2e9 + k)) },
    { trajectories: upTo(200, (k) => k % 100), replicas },
  ].map((configurations) => tableOf(gamma(numbers, configurations), 'autocorrelation').slice(0, 9));
  t.deepEqual(apart, chains);
  t.is(apart.length, 9);
});

test('a chain that is short for its τ_int says so, and data without fluctuations have no error', (t) => {
  t.true(says(/few for their autocorrelation/)(gamma(markov(normals('short'), upTo(60), 0.9)).summary));
  t.like(gamma([3, 3, 3, 3, 3]).summary, { error: 0, tauInt: 0.5, warnings: [] });
  near(t, gamma([1, 3]).summary.error, 1, 1e-12);
});
