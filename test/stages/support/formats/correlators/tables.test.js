import { gzipSync } from 'node:zlib';
import test from 'ava';
import { Failure } from '../../../../../dist/schemas/errors.js';
import { hadronsFile } from '../../../../../dist/stages/support/formats/correlators/hadrons.js';
import { hdf5Bytes } from '../../../../../dist/stages/support/formats/hdf5.js';
import { count, ensemble, read, refuses, table } from '../../../../support/correlator-files.js';
import { seeded } from '../../../../support/gauge-files.js';

const ROWS = [
  [1.25, 0.5, 0.001, 0.375],
  [1.5, 0.625, -0.002, 0.5],
  [1.125, 0.25, 0.003, 0.4375],
];
const NUMBERS = [500, 510, 520];
const lines = (spell) => ROWS.map((row, k) => `${spell(row, NUMBERS[k])}\n`).join('');
const slices = (spell) => lines((row, n) => row.map((x, t) => spell(n, t, x)).join('\n'));
const tagged = lines((row) => `pion ${row.join(' ')}`);
const wide = `cfg,t0,t1,t2,t3\n${lines((row, n) => `${n},${row}`)}`;
const long = `traj,t,re\n${slices((...cells) => cells.join())}`;
const european = (text) => text.replaceAll(',', ';').replaceAll('.', ',');

const savings = {
  clean: (text) => text,
  'a byte-order mark': (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16 big-endian, unmarked': (text) => Buffer.from(text, 'utf16le').swap16(),
  'a Latin-1 comment': (text) => Buffer.from(`# Möbius, 16³\n${text}`, 'latin1'),
  tabs: (text) => text.replace(/[ ,]/g, '\t'),
  'aligned columns': (text) => text.replace(/[ ,]|^(?=.)/gm, '   '),
  'blank and comment lines': (text) => text.replaceAll('\n', ' # remark\n\n% more\n'),
  'a title': (text) => `Pion correlators, run 3 of 2008\n\n${text}`,
  'a title ending in a number': (text) => `Ensemble 16\n${text}`,
  ...Object.fromEntries(
    ['16 32', 'Pion 16 32', 'pion 16 32 4', '16 16 16 32 8 4', 'beta 6.0 16 32 0.04 12', '2008 04'].map((title) => [
      `the title ${title}`,
      (text) => `${title}\n${text}`,
    ]),
  ),
  'tabs doubled to line up': (text) => text.replace(/[ ,]/g, '\t\t'),
  'a tab in front': (text) => text.replace(/[ ,]|^(?=.)/gm, '\t'),
  'semicolons and decimal commas': (text) => european(text.replaceAll(' ', ',')),
  'spaces and decimal commas': (text) => text.replaceAll(',', ' ').replaceAll('.', ','),
  'quotes and decimal commas': (text) =>
    text.replaceAll(' ', ',').replace(/[^,\n]+/g, (x) => `"${x.replace('.', ',')}"`),
  'empty cells at the end': (text) => `${text.replaceAll(' ', ',').replaceAll('\n', ',,\n')},,,\n`,
  Fortran: (text) => text.replace(/\d+\.\d+/g, (x) => Number(x).toExponential().replace('e', 'D')),
  'capital letters': (text) => text.toUpperCase(),
  'zero-padded trajectories': (text) => text.replace(/^5/gm, '005'),
  gzip: (text) => gzipSync(text),
};

for (const [name, save] of Object.entries(savings)) {
  test(`text saved with ${name} gives the same numbers`, (t) => {
    const expected = { channels: ['pion'], rows: ROWS, warnings: [] };
    t.like(read(save(tagged), { tag: ['pion'] }), { ...expected, trajectories: [0, 1, 2] });
    for (const text of [wide, long])
      t.like(read(save(text), { tag: ['pion'] }), { ...expected, trajectories: NUMBERS });
  });
}

const layouts = {
  'rows in any order': [`traj,t,re\n${long.trim().split('\n').slice(1).reverse().join('\n')}`],
  'a header in a comment': [`# made today\n# conf t C(t) error\n${slices((n, t, x) => `${n} ${t} ${x} 0.1`)}`],
  'a header of numbers': [`,0,1,2,3\n${lines((row, n) => `${n},${row}`)}`],
  "R's row names": [`"t0" "t1" "t2" "t3"\n${lines((row, n) => `"${n}" ${row.join(' ')}`)}`],
  'slices in any order, and remarks': [
    `t3,t2,t1,t0,cfg,remarks\n${lines((row, n) => `${row.toReversed()},${n},${n > 510 ? 'ok' : ''}`)}`,
  ],
  'no header': [slices((n, t, x) => `${t} ${n} ${x}`)],
  'no header, a row for each sample': [lines((row, n) => [n, ...row].map((x) => x.toExponential(18)).join(' '))],
  'files joined': [lines((row, n) => `cfg,t0,t1,t2,t3\n${n},${row}`)],
  'columns by name': [
    `x,Zeit,Nr,y\n${slices((n, t, x) => `7.5,${t},${n},${x}`)}`,
    { columns: { trajectory: 'nr', t: 'Zeit', value: 'y' } },
  ],
  'columns by number': [slices((n, t, x) => `${x} 0.1 ${t} ${n}`), { columns: { trajectory: 4, t: 3, value: 1 } }],
  'a column for each channel': [`cfg,t,kaon,pion\n${slices((n, t, x) => `${n},${t},0.5,${x}`)}`, { tag: ['pion'] }],
  'a column of tags': [`cfg,t,channel,re\n${slices((n, t, x) => `${n},${t},a,${x}\n${n},${t},b,1.5`)}`, { tag: ['a'] }],
  'a file for each trajectory': [
    ROWS.map((row) => row.map((x, t) => `${t} ${x} 0.0\n`).join('')),
    { numbered: NUMBERS, columns: { value: 2 } },
  ],
  'a value on each line of such files': [ROWS.map((row) => row.join('\n')), { numbered: NUMBERS }],
};

for (const [name, [content, options]] of Object.entries(layouts)) {
  test(`a table with ${name}`, (t) => t.like(read(content, options), { trajectories: NUMBERS, rows: ROWS }));
}

test('where both trajectories and slices count from 0, the values tell them apart', (t) => {
  for (const spell of [(k, t, x) => `${k} ${t} ${x}`, (k, t, x) => `${t} ${k} ${x}`]) {
    const { rows, warnings } = read(slices((n, t, x) => spell(NUMBERS.indexOf(n), t, x)));
    t.deepEqual(rows, ROWS);
    t.is(warnings.length, 2);
  }
});

test('tags may be mixed, and differ in length', (t) => {
  const text = lines((row) => `15 1.5 2.5\npion [${row.join(', ')}]`);
  t.like(read(text, { tag: ['pion'] }), { rows: ROWS });
  t.like(read(text, { tag: ['15'] }), { rows: Array(3).fill([1.5, 2.5]) });
  refuses(t, text, /"15" has 2 time slices and "pion" has 4; choose one with tag/);
  refuses(t, text, /no correlator "poin"; did you mean "pion"/, { tag: ['poin'] });
});

test('imaginary parts are kept', (t) => {
  t.like(read(`cfg t re im\n${slices((n, t, x) => `${n} ${t} 1.5 ${x}`)}`), { imaginary: ROWS });
});

test('data that are folded or start late need T, and lack the other slices', (t) => {
  const late = wide.replace('t0,t1,t2,t3', 't1,t2,t3,t4');
  refuses(t, late, /covers t = 1 to 4; give the lattice's time extent as T, or firstTime: 0/);
  t.deepEqual(read(late, { T: 6 }).rows[0], [NaN, ...ROWS[0], NaN]);
  t.deepEqual(read(late, { firstTime: 0 }).rows, ROWS);
  t.deepEqual(read(tagged, { T: 6, firstTime: 2 }).rows[0], [NaN, NaN, ...ROWS[0]]);
  refuses(t, tagged, /does not fit T = 3/, { T: 3 });
  t.regex(read('a 8.0 4.0 2.0 1.0 0.5\na 8.1 4.1 2.1 1.1 0.6\n').warnings[0], /folded/);
});

test('a bad row gets an error with its line', (t) => {
  refuses(t, tagged.replace(' 0.5 0.001 0.375', ''), /^line 1: this row is too short/);
  refuses(t, `# one\n\n${tagged.replace(' 0.625', '')}`, /^line 4: this row is too short/);
  refuses(t, tagged.replace('0.625', 'NaN'), /^line 2, column 3: "NaN" is not a finite number/);
  refuses(t, tagged.replace('0.625', '1e999'), /^line 2, column 3: .* not a finite number/);
  refuses(t, tagged.replace('1.25', '1.2S'), /^line 1, column 2: "1.2S" is not a number/);
  refuses(t, tagged.replace('pion 1.5', '1.5'), /^line 2: this row has no tag/);
  refuses(t, wide.replace('0.625', ''), /^line 3, column 3: a value is missing/);
  refuses(t, wide.replace('t3', 't3,t4'), /^line 1: this row is too long/);
  refuses(t, wide.replace('510', '500'), /^line 3: trajectory 500 .* already at line 2/);
  refuses(t, long.replace('510,1,0.625\n', ''), /^line 7: trajectory 510 has no row for t = 1/);
  refuses(t, long.replace('510,3,0.5\n', ''), /^line 6: this sample has t = 0 to 2, but line 2 has t = 0 to 3/);
  refuses(t, long.replace('510,1', '510,0'), /^line 7: trajectory 510 has t = 0 already on line 6/);
});

test('an ambiguous file gets an error with its line, and an option settles it', (t) => {
  const commas = 'a;1,250;2,500\na;1,500;2,750\n';
  refuses(t, commas, /^line 1: the comma in "1,250" could mark decimals or thousands/);
  t.deepEqual(read(commas, { decimal: 'comma' }).rows[0], [1.25, 2.5]);
  t.deepEqual(read(commas, { decimal: 'point' }).rows[0], [1250, 2500]);
  refuses(t, european(wide).replace('0,625', '0.625'), /^line 3, column 3: .* decimal comma/);
  const whole = '31 2.5 1.5\n17 2.4 1.6\n90 2.6 1.4\n';
  refuses(t, whole, /^line 1: column 1 holds only whole numbers/);
  t.like(read(whole, { columns: { trajectory: 1 } }), { trajectories: [17, 31, 90] });
  t.deepEqual(read(whole, { columns: { trajectory: false } }).rows[0], [31, 2.5, 1.5]);
});

test('an empty cell between tabs keeps its place', (t) => {
  const gapped = slices((n, t, x) => [n, t, '', x, 7.5].join('\t'));
  for (const value of [4, 3]) t.deepEqual(read(gapped, { columns: { trajectory: 1, t: 2, value } }).rows, ROWS);
  const remarks = slices((n, t, x) => [n, t, t % 2 ? '' : 2.5, x, t % 2 ? 2.5 : '', 1].join('\t'));
  t.deepEqual(read(remarks, { columns: { trajectory: 1, t: 2, value: 4 } }).rows, ROWS);
  const ragged = slices((n, t, x) => (t % 2 ? [n, t, '', x, 2.5] : [n, t, 2.5, x]).join('\t'));
  t.deepEqual(read(ragged, { columns: { trajectory: 1, t: 2, value: 4 } }).rows, ROWS);
  const linedUp = lines((row) => `pi\t\t${row.join('\t')}\nlongername\t${row.join('\t')}`);
  t.deepEqual(read(linedUp, { tag: ['pi'] }).rows, ROWS);
  const columns = { trajectory: 1 };
  const lacking = (slice) =>
    table(
      ensemble({ T: 8 }).map((row, k) => [k, ...row.with(slice(k), '')]),
      '\t',
    );
  refuses(
    t,
    lacking(() => 0),
    /^line 1, column 2: a value is missing; column 2 is empty in every row/,
    { columns, T: 8 },
  );
  refuses(
    t,
    lacking(() => 3),
    /^line 1, column 5: a value is missing/,
    { columns },
  );
  refuses(
    t,
    lacking((k) => 1 + (k % 3)),
    /^line 1, column 3: a value is missing/,
    { columns },
  );
});

test('a table that is cut off within its last number is refused', (t) => {
  const text = table(ensemble().map((row) => row.map((x) => x.toExponential(6))));
  t.is(read(text.trimEnd()).rows.length, 20);
  for (const cut of [2, 4, 7]) refuses(t, text.slice(0, -cut), /^line 20: the file seems cut off/);
});

test('tags that differ by case lose no samples', (t) => {
  const rows = ensemble();
  const text = (lower, factor = 1) =>
    table(rows.map((row, k) => (k < lower ? ['pion', ...row] : ['Pion', ...row.map((x) => factor * x)])));
  refuses(t, text(15), /^line 16: "Pion" \(5 samples\).*tagCase: merge/, { tag: ['pion'] });
  refuses(t, text(19), /tagCase: merge/);
  t.regex(read(text(10), { tag: ['pion'] }).warnings[0], /tagCase: merge/);
  t.like(read(text(15), { tag: ['PION'], tagCase: 'merge' }), { rows, warnings: [] });
  t.like(read(text(15), { tag: ['pion'], tagCase: 'distinct' }), { rows: rows.slice(0, 15), warnings: [] });
  t.like(read(text(10, 3)), { channels: ['Pion', 'pion'], warnings: [] });
});

test('names in legacy code pages are read as their own letters', (t) => {
  const saved = (bytes) => Buffer.from(tagged.replaceAll('pion', String.fromCharCode(...bytes)), 'latin1');
  const names = [
    ['Пион', 'windows-1251', [0xcf, 0xe8, 0xee, 0xed]],
    ['Пион', 'koi8-r', [0xf0, 0xc9, 0xcf, 0xce]],
    ['Пион', 'ibm866', [0x8f, 0xa8, 0xae, 0xad]],
    ['パイ', 'shift_jis', [0x83, 0x70, 0x83, 0x43]],
  ];
  for (const [name, encoding, bytes] of names) {
    const { channels, warnings } = read(saved(bytes));
    t.deepEqual(channels, [name]);
    t.regex(warnings[0], new RegExp(`encoding: ${encoding}`));
    for (const options of [{ encoding }, { tag: [name] }])
      t.like(read(saved(bytes), options), { channels: [name], rows: ROWS, warnings: [] });
  }
  t.like(read(saved([0x6d, 0x61, 0xb3, 0x79]), { tag: ['mały'] }), { rows: ROWS, warnings: [] });
  t.like(read(saved([0x4d, 0xf6, 0x62])), { channels: ['Möb'], warnings: [] });
  t.deepEqual(read(saved([0x63, 0x9c, 0x75, 0x72])).channels, ['cœur']);
});

test('a transposed table is noticed, and read by its key', (t) => {
  const rows = ensemble();
  const columns = count(16, (slice) => rows.map((row) => row[slice]));
  const counted = columns.map((column, slice) => [slice, ...column]);
  const numbers = count(20, (k) => 100 + 5 * k);
  const headers = [
    ['t', ...numbers],
    ['', ...numbers],
    ['t', ...numbers.map((n) => `cfg${n}`)],
  ];
  const headed = headers.map((header) => table([header, ...counted], ','));
  for (const text of [table(columns), table(counted), headed[0], headed[2]]) refuses(t, text, /transposed: true/);
  for (const text of [table(columns), table(counted)]) t.like(read(text, { transposed: true }), { rows, warnings: [] });
  for (const text of headed) t.like(read(text, { transposed: true }), { rows, trajectories: numbers, warnings: [] });
  t.deepEqual(read(table(columns), { transposed: false }).rows, columns);
});

test('interleaved real and imaginary parts are noticed, and read by their key', (t) => {
  const rows = ensemble();
  const imaginary = ensemble({ seed: 2, noise: 50, shape: (slice) => 1e-5 / (1 + slice) });
  const pairs = rows.map((row, k) => row.flatMap((x, slice) => [x, imaginary[k][slice]]));
  const header = count(16, (slice) => [`re${slice}`, `im${slice}`]).flat();
  for (const text of [table(pairs), table([header, ...pairs])]) {
    refuses(t, text, /interleaved: true/, { T: 16 });
    t.like(read(text, { interleaved: true }), { rows, imaginary, warnings: [] });
  }
  t.deepEqual(read(table(pairs), { interleaved: false }).rows, pairs);
});

test('a mutated text gives correlators or a clear error', (t) => {
  const random = seeded(1501);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const signs = [...',;\t "\n#.-e09x', '', '', 'nan'];
  let refused = 0;
  for (let trial = 0; trial < 2000; trial++) {
    const text = [...pick([tagged, wide, long, european(wide), layouts['no header'][0]])];
    for (let k = trial % 4; k >= 0; k--) text[Math.floor(random() * text.length)] = pick(signs);
    try {
      if (!read(text.join('')).rows.flat().every(Number.isFinite)) t.fail(text.join(''));
    } catch (error) {
      if (!(error instanceof Failure) || /undefined/.test(error.message))
        throw new Error(text.join(''), { cause: error });
      refused++;
    }
  }
  t.true(refused > 500 && refused < 1900);
});

const datasets = (contents) =>
  hdf5Bytes((file) => {
    const group = file.create_group('run');
    for (const [name, rows] of Object.entries(contents)) {
      const shape = Array.isArray(rows[0]) ? [rows.length, rows[0].length] : [rows.length];
      group.create_dataset({ name, data: Float64Array.from(rows.flat()), shape });
    }
  });

test('HDF5 datasets are read by path, and sorted by a dataset of trajectories', (t) => {
  const file = datasets({ pion: ROWS.toReversed(), other: [[1, 2]], trajectories: NUMBERS.toReversed() });
  for (const bytes of [file, gzipSync(file)])
    t.like(read(bytes, { tag: ['/run/Pion'] }), { trajectories: NUMBERS, rows: ROWS });
  refuses(t, file, /did you mean "run\/pion"/, { tag: ['run/poin'] });
  refuses(t, file, /is not one trajectory number for each of the 1 samples/, { tag: ['run/other'] });
  refuses(t, file.subarray(0, -9), /truncated/);
  refuses(t, datasets({ pion: ROWS.with(1, [1, 1, NaN, 1]) }), /"run\/pion", row 1, entry 2 .* NaN/);
});

test('HDF5 may have a last axis of (re, im)', (t) => {
  const file = (shape, rows) =>
    hdf5Bytes((one) =>
      one.create_dataset({ name: 'c', data: Float64Array.from(rows.flat().flatMap((x) => [x, 2])), shape }),
    );
  t.like(read(file([3, 4, 2], ROWS)), { rows: ROWS, imaginary: [[2, 2, 2, 2]] });
  t.like(
    read(
      ROWS.map((row) => file([4, 2], [row])),
      { numbered: NUMBERS },
    ),
    { rows: ROWS, imaginary: [[2, 2, 2, 2]] },
  );
  refuses(t, file([2, 3, 4], ROWS), /has the shape \(2, 3, 4\)/, { tag: ['c'] });
});

test('Hadrons files give a channel for each pair of gamma matrices, and the usual means', (t) => {
  const factors = { Gamma5: 1, GammaX: 1, GammaY: 2, GammaZ: 6 };
  const meson = (row, [gamma, k]) => ({
    sink: gamma,
    source: gamma,
    values: Float64Array.from(row.flatMap((x) => [k * x, 2])),
  });
  const files = ROWS.map((row) =>
    hadronsFile(
      Object.entries(factors).map((one) => meson(row, one)),
      {},
    ),
  );
  const numbered = NUMBERS;
  t.deepEqual(
    read(files, { numbered }).channels,
    Object.keys(factors).map((gamma) => `${gamma}/${gamma}`),
  );
  for (const tag of ['pseudoscalar', 'gamma5/GAMMA5', 'meson/meson_0']) {
    t.like(read(files, { numbered, tag: [tag] }), { trajectories: NUMBERS, rows: ROWS, imaginary: [[2, 2, 2, 2]] });
  }
  t.is(read(files, { numbered, tag: ['vector'] }).rows[1][1], 3 * ROWS[1][1]);
});
