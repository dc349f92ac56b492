import test from 'ava';
import { chooseFolding } from '../../../dist/stages/support/analysis/symmetry/folding.js';
import { meanAndError } from '../../../dist/stages/support/statistics/mean-and-error.js';
import { cosh, count, ensemble, placedAt, read, refuses, table } from '../../support/correlator-files.js';

const T = 16;
const ROWS = ensemble();
const columns = { trajectory: 1, source: 2 };
/** Two samples to a configuration, each from the source that `timeOf` gives. */
const sourced = (timeOf, { rows = ROWS, place = placedAt } = {}) =>
  rows.map((row, k) => [k >> 1, timeOf(k >> 1, k % 2), ...place(row, timeOf(k >> 1, k % 2))]);
const timesOf = ({ probes }) => probes.map(({ origin, hit }) => [origin[3], hit]);

test('a source is rolled to t = 0', (t) => {
  const text = table(ROWS.map((row) => placedAt(row, 5)));
  t.like(read(text, { sourceTime: 5 }), { rows: ROWS, warnings: [] });
  refuses(t, text, /source time 16 is outside/, { sourceTime: 16 });
  t.deepEqual(read(table(ROWS.map((row) => [...row, row[0]])), { lastTime: 15 }).rows, ROWS);
});

test('sources at fixed times are probes at those times, and one that is missing is NaN', (t) => {
  const lines = sourced((_, k) => 3 + 8 * k);
  const found = read(table(lines.toReversed()), { columns });
  t.like(found, { rows: ROWS, trajectories: count(10, (k) => k), warnings: [] });
  t.deepEqual(timesOf(found), [
    [3, 0],
    [11, 1],
  ]);
  t.deepEqual(read(table(lines.toSpliced(4, 1)), { columns }).rows, ROWS.with(4, Array(T).fill(NaN)));
});

test('sources that move from one configuration to the next are hits', (t) => {
  const lines = sourced((n, k) => ((3 * n) % 8) + 8 * k);
  const found = read(table(lines), { columns });
  t.like(found, { rows: ROWS, warnings: [] });
  t.deepEqual(timesOf(found), [
    [0, 0],
    [0, 1],
  ]);
  const names = { numbered: lines.map(([n]) => n), sources: lines.map(([, time]) => time) };
  t.deepEqual(
    read(
      lines.map((line) => line.slice(2).join('\n')),
      names,
    ).rows,
    ROWS,
  );
});

test('slices that already count from their sources are not rolled again in silence', (t) => {
  for (const step of [1, 8]) {
    const text = table(sourced((_, k) => step * k, { place: (row) => row }));
    refuses(t, text, /fromSource: true/, { columns });
    t.like(read(text, { columns, fromSource: true }), { rows: ROWS, warnings: [] });
  }
});

test('sources that the study does not name are noticed', (t) => {
  const lines = sourced((n, k) => (3 * n + 8 * k) % T);
  t.regex(read(table(lines.map((line) => line.slice(2)))).warnings.join(), /peak at different slices/);
  const long = lines.flatMap(([n, time, ...row]) => row.map((x, slice) => [n, time, slice, x]));
  refuses(t, table([['cfg', 'tsrc', 't', 're'], ...long]), /set columns: \{ source: "tsrc" \}/);
});

test('a baryon changes sign as it is rolled across the boundary', (t) => {
  const text = table(sourced((_, k) => 8 * k, { place: (row, time) => placedAt(row, time, -1) }));
  refuses(t, text, /antiperiodic: true/, { columns });
  t.deepEqual(read(text, { columns, antiperiodic: true }).rows, ROWS);
});

test('replicas come chain after chain, and may share trajectory numbers', (t) => {
  const lines = ROWS.map((row, k) => [k < 12 ? 'r2' : 'r10', k % 12, ...row]);
  const text = table(lines.toReversed());
  const columns = { replica: 1, trajectory: 2 };
  t.like(read(text, { columns }), { rows: ROWS, replicas: lines.map(([chain]) => chain), warnings: [] });
  t.like(read(text, { columns, trajectories: [7, 8] }), { trajectories: [7, 8, 7], replicas: ['r2', 'r2', 'r10'] });
  t.is(read(table(lines.slice(0, 12)), { columns }).replicas, undefined);
  const chains = read([table(ROWS.slice(0, 12)), table(ROWS.slice(12))], { replicas: ['a', 'b'] });
  t.like(chains, { rows: ROWS, trajectories: lines.map(([, n]) => n) });
});

test('duplicated samples are noticed, and dropped or kept by their key', (t) => {
  const text = table([...ROWS, ...ROWS.slice(3, 5)]);
  t.regex(read(text).warnings[0], /^2 of the 22 samples are duplicates.*line 21 has the numbers of line 4/);
  t.deepEqual(read(text, { duplicates: 'drop' }).rows, ROWS);
  t.deepEqual(read(text, { duplicates: 'keep' }).warnings, []);
  t.deepEqual(read(table(Array(5).fill(ROWS[0]))).warnings, []);
  const coarse = ensemble({ T: 4, N: 300, noise: 0.01 }).map((row) => row.map((x) => x.toFixed(2)));
  t.deepEqual(read(table(coarse)).warnings, []);
});

test('stand-ins have the means and errors of their table, and no correlations', (t) => {
  const means = count(12, (k) => [k + 2, cosh(T)(k + 2) * (k > 8 ? 1 : 1.01), 0.001 * (1 + Math.min(k, 12 - k))]);
  const { rows, standIns, warnings } = read(table(means), { T });
  t.true(standIns);
  t.regex(warnings[0], /means and errors/);
  const close = (a, b) => t.true(Math.abs(a / b - 1) < 1e-12);
  const estimate = (of) => meanAndError(rows.map(of));
  for (const [slice, mean, error] of means) {
    close(estimate((row) => row[slice]).mean, mean);
    close(estimate((row) => row[slice]).error, error);
  }
  close(estimate((row) => row[3] + row[13]).error, Math.hypot(0.002, 0.002));
  // C(6) and C(10) are one number written twice, so their mean is no more precise.
  close(estimate((row) => (row[6] + row[10]) / 2).error, 0.005);
  for (const text of [`t,mean,err\n${table(means, ',')}`, `# t C dC\n${table(means)}`])
    t.deepEqual(read(text, { T }).rows, rows);
  const spelled = (spell) => read(count(5, (k) => `${k} ${spell(k + 1)}\n`).join(''), { T }).rows;
  for (const spell of [(k) => `0.${k}25(46)`, (k) => `${k}.25(46)e-1`, (k) => `0.${k}25 ± 0.046`])
    t.deepEqual(
      spelled(spell),
      spelled((k) => `0.${k}25 0.046`),
    );
  const named = read(table(means.map((row) => row.toReversed())), { T, columns: { t: 3, value: 2, error: 1 } });
  t.like(named, { rows, warnings: [] });
});

const folding = (rows, given = null, range = [2, 6]) =>
  chooseFolding(
    { slices: rows[0].map((_, t) => Float64Array.from(rows, (row) => row[t])), standIns: false },
    given,
    range,
  );

test('data with no symmetry are not folded, and the cause is named', (t) => {
  const nucleon = (slice) => Math.exp(-0.4 * slice) - Math.exp(-0.7 * (T - slice));
  const sinh = ensemble({ shape: cosh(T, 0.4, -1) });
  const causes = [
    [ensemble({ shape: nucleon }), /set symmetry: none/],
    [ensemble({ shape: nucleon, N: 6 }), /set symmetry: none/],
    [ensemble({ shape: nucleon, N: 100, noise: 0.5 }), /set symmetry: none/],
    ...[1, 5, 8, 15].map((time) => [ROWS.map((row) => placedAt(row, time)), new RegExp(`sourceTime: ${time} `)]),
    [sinh.map((row) => placedAt(row.with(0, 0), 5)), /sourceTime: 5 /],
    [ROWS.map((row) => [...row, row[0]]), /repeats t = 0.*lastTime: 15/],
    [ROWS.map((row, k) => [...row, 5.9 + k / 1000]), /last column.*lastTime: 15/],
    [ROWS.map((row, k) => [0.59 + k / 1000, ...row]), /first column/],
    [ROWS.map((row) => row.slice(1)), /firstTime: 1 and T: 16/],
    [ROWS.map((row) => row.slice(0, 9)), /folded already/],
  ];
  for (const [rows, message] of causes)
    t.throws(() => folding(rows), { name: 'Failure', message }, `${rows.length} bins: ${message}`);
  t.deepEqual(folding(causes[0][0], 'none'), { symmetry: 'none', warnings: [] });
  t.regex(folding(causes[4][0], 'even').warnings[0], /folded as even.*sourceTime: 5/);
  t.regex(folding(ensemble({ shape: nucleon, N: 4 })).warnings[0], /too few bins to be sure/);
  t.deepEqual(folding(sinh), { symmetry: 'odd', warnings: [] });
  t.regex(folding(ROWS.map((row) => row.with(1, 2 * row[1]))).warnings[0], /seem so within the range/);
});

test('data that are folded already are odd or even by their shape', (t) => {
  for (const [sign, symmetry] of [
    [1, 'even'],
    [-1, 'odd'],
  ]) {
    for (const last of [7, 8]) {
      const rows = ensemble({ shape: cosh(T, 0.4, sign) }).map((row) => row.fill(NaN, last + 1));
      t.like(folding(rows), { symmetry, warnings: sign > 0 ? [] : { length: 1 } });
    }
  }
  t.is(folding(ROWS.map((row) => row.with(8, 0).fill(NaN, 9))).symmetry, 'even');
});

test('sound data draw no warning, however few and noisy', (t) => {
  const staggered = (slice) => cosh(T)(slice) + 0.6 * (slice % 2 ? -1 : 1) * cosh(T, 0.5)(slice);
  const shapes = [cosh(T), cosh(T, 0.05), cosh(T, 0.9, -1), staggered, () => 1];
  let seed = 0;
  for (const shape of shapes)
    for (const N of [2, 3, 5, 8, 12, 40])
      for (const noise of [0.001, 0.03, 0.3, 1, 5])
        for (let trial = 0; trial < 3; trial++) {
          const { rows, warnings } = read(table(ensemble({ shape, N, noise, seed: ++seed })), { T });
          t.deepEqual([...warnings, ...folding(rows).warnings], [], `seed ${seed}`);
        }
});
