/** What an import must not pass over, or take in, without a word. */
import test from 'ava';
import { count, ensemble, read, refuses, table } from '../../../../support/correlator-files.js';

const ROWS = ensemble({ N: 6, T: 8 });
const ZEROS = count(8, () => 0);

const long = (names, more) =>
  table(
    [['cfg', 't', ...names], ...ROWS.flatMap((row, k) => row.map((x, slice) => [k, slice, x, ...more(k, x)]))],
    ',',
  );

test('a column that nothing uses is named, until the study gives it a meaning or ignores it', (t) => {
  const weighted = long(['value', 'weight'], (k) => [1 + k]);
  const means = table([['t', 'mean', 'error', 'chi2'], ...ROWS[0].map((x, slice) => [slice, x, 0.01, 1.5])]);
  const wide = table([['cfg', 'host', ...count(8, (k) => `t${k}`)], ...ROWS.map((row, k) => [k, 'a', ...row])]);
  const cases = [
    [weighted, {}, 4, /^column 4 \("weight"\) is not used, but seems to hold reweighting factors/],
    [long(['value', 'tsrc'], () => [3]), {}, 4, /is not used, but seems to hold source times/],
    [long(['value', 'plaquette'], (k) => [k / 7]), {}, 4, /^column 4 \("plaquette"\) is not used; .* ignore: \[4\]/],
    [long(['pion', 'kaon', 'w'], (k, x) => [x, 1 + k]), {}, 5, /^column 5 \("w"\) is read as values, but/],
    [long(['pion', 'kaon', 'w'], (k, x) => [x, 1 + k]), { tag: ['pion'] }, 5, /^column 5 \("w"\) is not used/],
    [weighted.replace(/.*\n/, ''), { columns: { trajectory: 1, t: 2, value: 3 } }, 4, /^column 4 is not used/],
    [means, { columns: { error: 3 } }, 4, /^column 4 \("chi2"\) is not used/],
    [wide, {}, 2, /^column 2 \("host"\) is not used/],
  ];
  for (const [text, options, column, message] of cases) {
    t.regex(read(text, options).warnings.join('\n'), message);
    t.deepEqual(read(text, { ...options, columns: { ...options.columns, ignore: [column] } }).warnings, []);
  }
  t.like(read(weighted, { columns: { weight: 4 } }), { weights: [1, 2, 3, 4, 5, 6], warnings: [] });
});

test('a sample of nothing but zeros is refused, dropped or kept', (t) => {
  const text = table(ROWS.with(2, ZEROS));
  refuses(t, text, /^line 3: this sample of "correlator" is nothing but zeros, .* zeros: drop/);
  t.like(read(text, { zeros: 'drop' }), { trajectories: [0, 1, 3, 4, 5], rows: ROWS.toSpliced(2, 1) });
  t.deepEqual(read(text, { zeros: 'keep' }).rows[2], ZEROS);
  t.deepEqual(read(text, { trajectories: [0, 1] }).rows, ROWS.slice(0, 2));
  t.regex(read(table([ZEROS, ZEROS])).warnings[0], /every value is zero/);
});

test('zeros in one channel drop that source in all, but a channel may vanish throughout', (t) => {
  const tagged = (tag, rows) => table(rows.map((row) => [tag, ...row]));
  t.deepEqual(
    read(
      tagged('a', ROWS) +
        tagged(
          'b',
          ROWS.map(() => ZEROS),
        ),
    ).warnings,
    [],
  );
  const partly = tagged('a', ROWS) + tagged('b', ROWS.with(0, ZEROS));
  t.deepEqual(read(partly, { zeros: 'drop' }).trajectories, [1, 2, 3, 4, 5]);

  const sourced = table(ROWS.with(1, ZEROS).map((row, k) => [k >> 1, k % 2, ...row]));
  const options = { columns: { trajectory: 1, source: 2 }, fromSource: true };
  refuses(t, sourced, /^line 2: /, options);
  t.deepEqual(
    read(sourced, { ...options, zeros: 'drop' }).rows,
    ROWS.with(
      1,
      count(8, () => NaN),
    ),
  );
});
