import { gzipSync } from 'node:zlib';
import test from 'ava';
import { Failure } from '../../../../../dist/schemas/errors.js';
import * as files from '../../../../support/correlator-files.js';
import { seeded } from '../../../../support/gauge-files.js';

const { read, refuses, chromaPair, hadspec, milcRun, hirepLog, gptRecord, npy, pyerrorsJson, pyerrorsObject } = files;

/** Few binary digits, so that they survive 32 bits and pyerrors' subtraction. */
const ROWS = files.ensemble({ T: 8, N: 3 }).map((row) => row.map((x) => Math.round(x * 4096) / 4096));
const IMAGINARY = ROWS.map((row) => row.map((x) => -x / 8));
const numbered = [100, 110, 120];
const complex = ROWS.flat().flatMap((x) => [x, -x / 8]);
const each = (write) => ROWS.map(write);

/** The files, the keys that they need, and whether they have imaginary parts. */
const FORMATS = {
  MILC: [each((row) => milcRun({}, { PION: row })), { numbered }, true],
  Chroma: [each((row, k) => hadspec(chromaPair(row, { source: 3 * k }))), { numbered }, true],
  'Hadrons XML': [each((row) => files.hadronsXml({ Gamma5: row })), { numbered }, true],
  tmLQCD: [each(files.onlinemeas), { numbered, tag: ['PP'] }, false],
  HiRep: [[hirepLog(ROWS)], {}, true],
  gpt: [each((row) => gptRecord('π/G5', row)), { numbered }, true],
  NumPy: [[npy('<c16', [3, 8], complex)], {}, true],
  pyerrors: [[pyerrorsJson([pyerrorsObject({ A: ROWS })])], {}, false],
};

const outcomeOf = (contents, options) => {
  try {
    return read(contents, options);
  } catch (error) {
    if (!(error instanceof Failure) || /undefined|NaN of/.test(error.message)) throw error;
    return undefined;
  }
};

for (const [name, [contents, options, isComplex]] of Object.entries(FORMATS)) {
  test(`${name} is read, gzipped or not`, (t) => {
    const expected = { rows: ROWS, warnings: [], ...(isComplex && { imaginary: IMAGINARY }) };
    t.like(read(contents, options), expected);
    t.like(
      read(
        contents.map((one) => gzipSync(one)),
        options,
      ),
      expected,
    );
    if (typeof contents[0] !== 'string') return;
    t.like(
      read(
        contents.map((one) => `\ufeff${one.trimEnd().replaceAll('\n', '\r\n')}`),
        options,
      ),
      expected,
    );
  });

  test(`${name} that is cut off is refused, or gives no number that it did not have`, (t) => {
    const whole = Buffer.from(contents.at(-1));
    let refused = 0;
    for (let length = whole.length - 1; length > 0; length -= length > whole.length - 30 ? 1 : 17) {
      const found = outcomeOf(contents.with(-1, whole.subarray(0, length)), options);
      if (found) t.deepEqual(found.rows, ROWS.slice(0, found.rows.length), `${length} bytes`);
      else refused++;
    }
    t.true(refused > 20);
  });

  test(`${name} that is mutated gives correlators or a clear error`, (t) => {
    const random = seeded(15);
    const outcomes = files.count(120, () => {
      const bytes = Buffer.from(contents[0]);
      bytes[Math.floor(random() * bytes.length)] = Buffer.from(' \n0<"x\0\xff', 'latin1')[Math.floor(random() * 8)];
      return outcomeOf(contents.with(0, bytes), options);
    });
    t.true(outcomes.includes(undefined));
    t.true(outcomes.every((found) => !found || found.rows.flat().every(Number.isFinite)));
  });
}

test('damage is refused with its place', (t) => {
  const milc = FORMATS.MILC[0][0];
  const xml = FORMATS['Hadrons XML'][0][0];
  const record = gptRecord('a', ROWS[0]);
  refuses(t, milc.replace(/^7\t.*\n/m, ''), /^line 21: this correlator ends after 7 of 8/);
  refuses(t, milc.replace(/^3\t\S+/m, '3\tnan'), /^line 18: "nan" is not a finite number/);
  refuses(t, xml.replace('</corr>', '</cor>'), /^line 13: the XML is damaged/);
  refuses(t, xml.slice(0, -40), /^line 1\d: the XML is cut off/);
  refuses(t, hirepLog(ROWS).replace(/g5= \S+/, 'g5='), /^line 4: there are 7 values, and T = 8/);
  refuses(t, files.onlinemeas(ROWS[0]).replace(/^2 {2}1 {2}4.*\n/m, ''), /^line 9: PA does not end at t = T\/2/);
  refuses(t, Buffer.concat([record, record.with(-1, 0)]), /^byte 142, "a": the checksum/);
  refuses(t, FORMATS.NumPy[0][0].subarray(0, -8), /truncated: it ends after 447 of 455 bytes/);
  refuses(t, FORMATS.pyerrors[0][0].replace('"A",', '"A"'), /^line 20, column \d+: the JSON is damaged/);
});

test('no entity is expanded, and no pickle is read', (t) => {
  const xml = FORMATS['Hadrons XML'][0][0].replace(/\([\d.]+,/, '(&x;,');
  for (const entity of ['"1.5"', 'SYSTEM "value.txt"'])
    refuses(t, xml.replace('<grid>', `<!DOCTYPE grid [<!ENTITY x ${entity}>]><grid>`), /^line 5: .*never expanded/);
  refuses(t, `<grid>${'<a>'.repeat(1e5)}`, /nested deeper/);
  refuses(t, npy('|O', [3], []), /pickle/);
  refuses(t, Buffer.from([0x80, 4, 0x95, 1, 0, 0]), /pickle/);
});

test('MILC: runs appended to a file are sources, reruns or configurations', (t) => {
  const run = (k, more) => milcRun(more, { PION: ROWS[k], RHO: ROWS[0] });
  const sources = read(run(0, { source: 4 }) + run(1, { source: 0 }), { numbered: [5], tag: ['pion'] });
  t.like(sources, { rows: [ROWS[1], ROWS[0]], probes: [{ origin: [0, 0, 0, 0] }, { origin: [0, 0, 0, 4] }] });
  t.deepEqual(read(run(0, {}) + run(0, {}), { numbered: [5], tag: ['PION'] }).rows, [ROWS[0]]);
  refuses(t, run(0, {}) + run(1, {}), /repeats: average/, { numbered: [5] });
  const joined = read(each((_, k) => run(k, { job: k, source: k })).join(''), { tag: ['PION'] });
  t.like(joined, { rows: ROWS, trajectories: [0, 1, 2] });
  t.regex(joined.warnings[0], /3 runs/);
  refuses(t, run(0, {}) + run(0, { mass: '0.05' }), /could be any of "PION_m0.03_p000", "PION_m0.05_p000"/, {
    tag: ['PION'],
  });
});

test('Chroma: other sources are probes, and other smearings are channels', (t) => {
  const text = hadspec(chromaPair(ROWS[0]), chromaPair(ROWS[1], { x: 2 }));
  const main = text.replace('<hadspec>', '<chroma><elem><hadspec>').replace('</hadspec>', '</hadspec></elem></chroma>');
  t.like(read(main, { tag: ['gamma15/p0_0_0'] }), { rows: ROWS.slice(0, 2), probes: [{ hit: 0 }, { hit: 1 }] });
  t.deepEqual(read(hadspec(chromaPair(ROWS[0]), chromaPair(ROWS[1], { width: 4 }))).channels, [
    'Shell_Point/m0.5_m0.25/gamma15/p0_0_0',
    'Shell_Point_2/m0.5_m0.25/gamma15/p0_0_0',
  ]);
  t.deepEqual(read(FORMATS.Chroma[0], { numbered, sources: [0, 3, 6] }).rows, ROWS);
});

test('Hadrons XML has the names and the means of Hadrons HDF5', (t) => {
  const times = (k) => ROWS[0].map((x) => k * x);
  const xml = files.hadronsXml({ Gamma5: ROWS[1], GammaX: times(1), GammaY: times(2), GammaZ: times(6) });
  for (const tag of ['pseudoscalar', 'gamma5/gamma5', 'meson/meson_0'])
    t.deepEqual(read(xml, { tag: [tag] }).rows, [ROWS[1]]);
  t.deepEqual(read(xml, { tag: ['vector'] }).rows, [times(3)]);
});

test('HiRep: names, chains and configurations that were measured twice', (t) => {
  t.like(read(hirepLog(ROWS)), { channels: ['m-0.75/DEFAULT_SEMWALL/TRIPLET/g5'], trajectories: numbered });
  const moving = hirepLog(ROWS, { label: 'TRIPLET g5_g0g5', momentum: ' momentum(0,0,1)' });
  t.like(read(moving), { channels: ['m-0.75/TRIPLET/g5_g0g5/p0_0_1'], imaginary: IMAGINARY });
  const other = ROWS.map((row) => row.map((x) => 2 * x));
  t.like(read(hirepLog(other, { run: 'run2' }) + hirepLog(ROWS), { tag: ['g5'] }), {
    rows: [...ROWS, ...other],
    replicas: ['run1_b2.0', 'run1_b2.0', 'run1_b2.0', 'run2_b2.0'],
  });
  refuses(t, hirepLog(other) + hirepLog(ROWS), /^line 17: trajectory 100 .* already at line 4/);
  t.deepEqual(read(hirepLog(other) + hirepLog(ROWS), { repeats: 'last' }).rows, ROWS);
});

/** An HMC names no files, and counts its trajectories in `conf #`. */
const hmcLog = (rows, counters) =>
  hirepLog(rows)
    .replace(/.*Configuration from.*\n/g, '')
    .replace(/conf #(\d+)/g, (_, k) => `conf #${counters[k - 1]}`);

test('HiRep: a restarted run keeps its trajectories, and none counts twice', (t) => {
  const other = ROWS.map((row) => row.map((x) => 2 * x));
  const log = hmcLog(other, [100, 104, 108]) + hmcLog(ROWS, [104, 108, 112]);
  refuses(t, log, /trajectory 104 is already at line 6, as in a run that was restarted/);
  t.like(read(log, { repeats: 'last' }), { trajectories: [100, 104, 108, 112], rows: [other[0], ...ROWS] });
  t.deepEqual(read(log, { columns: { trajectory: false } }).trajectories, [0, 1, 2, 3, 4, 5]);
  refuses(t, hmcLog(other, [100, 104, 108]) + hmcLog(ROWS, [108, 112, 116]), /trajectory 108 .* already/);
  t.deepEqual(read(hmcLog(other, [7, 8, 9]) + hmcLog(ROWS, [1, 2, 3])).trajectories, [1, 2, 3, 7, 8, 9]);

  const renamed = (name) => hirepLog(ROWS).replace(/run1_b2.0n(\d+)/g, (_, n) => name(n));
  const suffixed = renamed((n) => `b2.0_cfg${n}.bin`);
  t.like(read(suffixed), { trajectories: numbered, warnings: [] });
  refuses(t, suffixed + suffixed, /trajectory 100 .* already/);
  const lettered = renamed((n) => `cfg_${'abc'[n[1]]}`);
  t.regex(read(lettered).warnings[0], /give no trajectories/);
  refuses(t, lettered + lettered, /trajectory 1 .* already/);
});

test('HiRep: a label may hold an equals sign', (t) => {
  const log = [2, 4].map((dt) => hirepLog(ROWS, { label: `DIRICHLET_POINT dt=${dt} TRIPLET g5` })).join('');
  t.is(read(log).channels[1], 'm-0.75/DIRICHLET_POINT/dt=4/TRIPLET/g5');
  t.like(read(log, { tag: ['dt=2'] }), { rows: ROWS, imaginary: IMAGINARY });
});

test('tmLQCD: named columns read the forward half as a table, and say so', (t) => {
  const options = { numbered, tag: ['1'], T: 8 };
  t.deepEqual(read(FORMATS.tmLQCD[0], options).rows, ROWS);
  const { rows, warnings } = read(FORMATS.tmLQCD[0], { ...options, columns: { tag: 1, t: 3, value: 4 } });
  t.deepEqual(rows[0], [...ROWS[0].slice(0, 5), NaN, NaN, NaN]);
  t.regex(warnings[0], /backward half/);
});

test('gpt: either byte order, and a tag that recurs', (t) => {
  const file = Buffer.concat([gptRecord('remark', []), ...each((row) => gptRecord('a', row))]);
  t.deepEqual(read(gptRecord('a', ROWS[0], { little: false })).rows, [ROWS[0]]);
  t.like(read(file), { rows: ROWS, trajectories: [0, 1, 2] });
  refuses(t, file, /a second sample of "a"/, { numbered: [7] });
  t.like(read(file, { numbered: [7], repeats: 'average' }), { rows: ROWS, trajectories: [7] });
});

test('NumPy: every order, width and version', (t) => {
  const byColumn = (rows) => files.count(8, (slice) => rows.map((row) => row[slice])).flat();
  const real = [
    [npy('>f4', [3, 8], ROWS.flat(), { version: 2 })],
    [npy('<f8', ['3L', '8L'], byColumn(ROWS), { fortran: true })],
    [npy('<f8', [8, 3], byColumn(ROWS)), { transposed: true }],
    [each((row) => npy('<f8', [8], row)), { numbered }],
  ];
  for (const [content, options] of real) t.deepEqual(read(content, options).rows, ROWS);
  const pairs = [
    [npy('>c8', [3, 8], complex)],
    [npy('<f8', [3, 8, 2], complex)],
    [npy('<f8', [3, 8, 2], [...byColumn(ROWS), ...byColumn(IMAGINARY)], { fortran: true })],
    [npy('<f8', [3, 16], complex), { interleaved: true }],
  ];
  for (const [content, options] of pairs) t.like(read(content, options), { rows: ROWS, imaginary: IMAGINARY });
  refuses(t, npy('<f8', [1e9, 64], []), /past the limit/);
  refuses(t, Buffer.concat([real[0][0], real[0][0]]), /the file goes on/);
});

test('pyerrors: chains, undefined slices, matrices, dictionaries and bare lists', (t) => {
  const padded = ROWS.map((row) => row.with(0, NaN));
  const chains = pyerrorsObject({ 'A|r10': [padded[2]], 'A|r2': padded.slice(0, 2) }, { tag: { tag: ['NaN'] } });
  t.like(read(pyerrorsJson([chains])), {
    rows: padded,
    replicas: ['r2', 'r2', 'r10'],
    trajectories: [1, 2, 1],
    channels: ['NaN'],
  });
  const matrix = pyerrorsObject({ A: ROWS.map((row) => row.flatMap((x) => [0, x, 0, 0])) }, { layout: '8, 2, 2' });
  t.deepEqual(read(pyerrorsJson([matrix]), { tag: ['0_1'] }).rows, ROWS);
  const plain = pyerrorsObject({ A: ROWS });
  const dictionary = { OBSDICT: { light: { pion: 'DICTOBS1' }, gevp: 'DICTOBS0' } };
  t.deepEqual(read(pyerrorsJson([matrix, plain], dictionary), { tag: ['light/pion'] }).rows, ROWS);
  const bare = files.count(8, (slice) =>
    pyerrorsObject({ A: ROWS.map((row) => [row[slice]]) }, { type: 'Obs', layout: '1' }),
  );
  t.deepEqual(read(pyerrorsJson(bare)).rows, ROWS);
  refuses(t, pyerrorsJson([{ ...plain, data: [...plain.data, ...plain.data] }]), /2 ensembles/);
  refuses(t, pyerrorsJson([{ ...plain, cdata: [{}] }]), /cdata/);
});
