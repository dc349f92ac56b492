import test from 'ava';
import { average, near, normals, says, upTo } from '../../support/chains.js';
import { expression, firstSlice, imported, mass, rowsOf, summaries } from '../../support/derived.js';
import { refusal, smallStudy } from '../../support/study.js';

const rows = rowsOf('weighted', 40);
const trajectories = upTo(40, (k) => 10 * (k + 1));
const next = normals('weights');
const weights = upTo(40, () => Math.exp(0.3 * next()));

const lines = (all) => all.map((cells) => `${cells.join(',')}\n`).join('');
const csv = (more = () => []) =>
  lines(rows.flatMap((row, k) => row.map((value, t) => [trajectories[k], t, value, ...more(k)])));
const data = { 'c.csv': `cfg,t,value\n${csv()}` };
const table = (some) => lines(some.map((weight, k) => [trajectories[k], weight]));

const results = { c: firstSlice('A'), m: mass('A', { bin: 2 }), twice: expression('2 * c') };
const study = (keys) => ({ measurements: { A: imported('c.csv', keys) }, results });
const withFile = (t, content) => summaries(t, study({ weights: 'w.dat' }), { ...data, 'w.dat': content });

/** An ms1.dat with one factor in two parts, each of two sources, whose product is the weight. */
function ms1(version) {
  const integers = (...numbers) => Buffer.from(Int32Array.from(numbers).buffer);
  const reals = (numbers) => Buffer.from(Float64Array.from(numbers).buffer);
  const records = weights.flatMap((weight, k) => {
    const parts = [
      [weight / 4, weight * 0.75],
      [1, 3],
    ].map((part) => part.map((factor) => -Math.log(factor)));
    if (version === '1.6') return [integers(trajectories[k]), ...parts.map((part) => reals([7, 7, ...part]))];
    const array = (numbers) => [integers(2, 2, 4, 8), reals(numbers.flatMap((x) => [x, 0]))];
    return [integers(trajectories[k]), ...array([7, 7, 7, 7]), ...array(parts.flat())];
  });
  return Buffer.concat([version === '1.6' ? integers(1, 2, 2) : integers(2, 2, 2, 0), ...records]);
}

test('a reweighted mean is ⟨w x⟩ / ⟨w⟩ on every sample', (t) => {
  const { c, twice } = withFile(t, table(weights));
  const ratio = (some) => average(some.map((k) => weights[k] * rows[k][0])) / average(some.map((k) => weights[k]));
  const samples = upTo(40, (k) => ratio(upTo(40).toSpliced(k, 1)));
  const error = Math.hypot(...samples.map((x) => x - average(samples))) * Math.sqrt(39 / 40);
  near(t, c.value, ratio(upTo(40)), 1e-13);
  near(t, c.error / error, 1, 1e-9);
  near(t, twice.error / error, 2, 1e-9);
  t.false(says(/weights dominate/)(c));
});

test('a column, a table and both layouts of ms1.dat give one mass', (t) => {
  const expected = withFile(t, table(weights)).m;
  const inColumn = { 'c.csv': `cfg,t,value,w\n${csv((k) => [weights[k]])}` };
  const others = [
    summaries(t, study({ columns: { weight: 'w' } }), inColumn),
    withFile(t, ms1('1.6')),
    withFile(t, ms1('2')),
  ];
  for (const { m } of others) {
    near(t, m.value, expected.value, 1e-10);
    near(t, m.error, expected.error, 1e-10);
  }
  t.true(Math.abs(summaries(t, study(), data).m.value - expected.value) > 1e-5);
});

test('equal weights change nothing, and a few large ones draw a warning', (t) => {
  const plain = summaries(t, study(), data).m;
  const equal = withFile(t, table(weights.map(() => 3))).m;
  near(t, equal.value, plain.value, 1e-10);
  near(t, equal.error, plain.error, 1e-10);
  t.true(says(/a few weights dominate/)(withFile(t, table(weights.map((w, k) => (k % 16 ? w : 50)))).c));
});

test('missing, conflicting and cut-off weights are refused with the cause', (t) => {
  const refused = (content) => refusal(t, study({ weights: 'w.dat' }), { ...data, 'w.dat': content });
  t.regex(refused(table(weights.slice(0, 38))), /no weight for trajectory 390, 400/);
  t.regex(refused(`${table(weights)}10,7\n`), /line 41: trajectory 10 has another weight at line 1/);
  t.regex(refused(ms1('2').subarray(0, -5)), /cut off after configuration 390/);
});

test("an ensemble's configuration that has no weight is refused before any solve", (t) => {
  const base = smallStudy();
  const weighted = { ...base, ensemble: { ...base.ensemble, weights: 'w.dat' } };
  t.regex(refusal(t, weighted, { 'w.dat': '9998 1.5\n9999 0.5\n' }), /ensemble\.weights: w\.dat: there is no weight/);
});
