import { gzipSync } from 'node:zlib';
import test from 'ava';
import { Failure } from '../../../../dist/schemas/errors.js';
import { peekLattice, readGaugeFile } from '../../../../dist/stages/support/formats/gauge/read.js';
import { gaugeWriters } from '../../../../dist/stages/support/formats/gauge/write.js';
import { load } from '../../../../dist/stages/gauge/load.js';
import { everyFormat, ildgRecords, inMemory, lime, milc, nersc, openQcd } from '../../../support/gauge-files.js';
import { randomField, scaled, scidacRecords, seeded } from '../../../support/gauge-files.js';

const field = randomField([2, 6, 4, 8], 1);
const files = everyFormat(field);
const TINY = [2, 2, 2, 4];
const tiny = randomField(TINY, 2);

const read = (bytes, lattice) => readGaugeFile(inMemory(bytes), lattice);
const loaded = (bytes) => load.run({}, { file: inMemory(bytes) }, { note() {}, warn() {} });
const distance = (a, b) => a.reduce((most, x, k) => Math.max(most, Math.abs(x - b[k])), 0);
const refuses = (t, bytes, message, lattice) => t.throws(() => read(bytes, lattice), { instanceOf: Failure, message });
const onBoundary = (factor) =>
  randomField(TINY, 2, (matrix, site, mu) => (mu === 3 && site[3] === 3 ? scaled(matrix, factor) : matrix));

for (const [name, bytes] of Object.entries(files)) {
  test(`reads ${name}, plain and gzipped`, (t) => {
    const [format, bits] = name.split(' ');
    for (const file of [bytes, gzipSync(bytes, { level: 1 })]) {
      const { field: found, info } = read(file);
      t.like(info, { format, precision: Number(bits), lattice: field.lattice, gzipped: file !== bytes, warnings: [] });
      t.is(info.checksums.length, /openqcd|ddalphaamg/.test(format) ? 0 : 1);
      t.true(distance(found.links, field.links) < (bits === '32' ? 2e-7 : 1e-15));
      t.deepEqual(peekLattice(inMemory(file)), field.lattice);
    }
  });
}

test('one field loads to the same bits from every format of one precision', (t) => {
  for (const [name, bytes] of Object.entries(files)) {
    t.is(distance(loaded(bytes).links, loaded(files[`ildg ${name.split(' ')[1]}`]).links), 0, name);
  }
});

test('gzip in several members is read, and damaged gzip is named', (t) => {
  const bytes = milc(tiny);
  const zipped = Buffer.concat([gzipSync(bytes.subarray(0, 999)), gzipSync(bytes.subarray(999))]);
  t.is(read(zipped).info.plaquette, read(bytes).info.plaquette);
  refuses(t, zipped.subarray(0, -3), /gzip stream is cut off/);
  refuses(t, zipped.with(-6, zipped.at(-6) ^ 1), /gzip stream is damaged/);
});

test('every checksum catches a change in the last bit', (t) => {
  const small = {
    nersc: nersc(tiny),
    ildg: lime(ildgRecords(tiny)),
    scidac: lime(scidacRecords(tiny)),
    milc: milc(tiny),
  };
  for (const bytes of Object.values(small)) {
    const at = bytes.length - 2001;
    refuses(t, bytes.with(at, bytes[at] ^ 1), /checksum mismatch/);
  }
});

test('a file with no extents takes them from the user, and the size gives its precision', (t) => {
  for (const bits of [32, 64]) {
    const bare = lime(ildgRecords(tiny, { bits }).slice(1, 2));
    refuses(t, bare, /--lattice.*ensemble\.lattice/);
    refuses(t, bare, /an SU\(3\) gauge field on 2x2x2x6 takes/, [2, 2, 2, 6]);
    t.like(read(bare, TINY).info, { precision: bits, checksums: [] });
  }
  refuses(t, milc(tiny), /lattice is 2x2x2x4, not 2x2x4x2/, [2, 2, 4, 2]);
});

test('a folded-in fermion sign is removed, and said to be', (t) => {
  const { field: found, info } = read(lime(scidacRecords(onBoundary(-1))));
  t.is(distance(found.links, tiny.links), 0);
  t.regex(info.warnings[0], /antiperiodic.*removed/);
  t.is(info.polyakovLoop[0], -read(nersc(tiny)).info.polyakovLoop[0]);
});

test('open boundaries can be inspected, but not loaded', (t) => {
  const bytes = openQcd(onBoundary(0));
  t.is(read(bytes).info.timeBoundary, 'open');
  t.throws(() => loaded(bytes), { message: /open boundaries/ });
  t.throws(() => peekLattice(inMemory(bytes)), { message: /open boundaries/ });
});

test('links that are not in SU(3) are refused under a correct checksum', (t) => {
  const withOne = (factor) => ({
    ...randomField(TINY, 2, (matrix, site, mu) =>
      mu === 1 && site.join('') === '1002' ? scaled(matrix, factor) : matrix,
    ),
    plaquette: tiny.plaquette,
  });
  for (const bytes of Object.values(everyFormat(withOne(NaN)))) refuses(t, bytes, /link at site .* holds NaN/);
  refuses(t, milc(withOne(1.01)), /the y link at site \(1, 0, 0, 2\) is not unitary/);
  refuses(t, milc(withOne(-1)), /determinant -1/);
});

test('a wrong plaquette is an error, but in xlf-info a warning', (t) => {
  refuses(t, nersc({ ...tiny, plaquette: 0.123456 }), /header gives the plaquette 0.123456/);
  refuses(t, openQcd({ ...tiny, plaquette: 0.125 }), /header gives the plaquette 0.125.*neither an openQCD/);
  t.regex(read(lime([['xlf-info', ' plaquette = 1.25e-01'], ...ildgRecords(tiny)])).info.warnings[0], /0.125/);
});

test('of several fields in a LIME file, the first gauge field is read, under its own checksum', (t) => {
  const spinor = [
    ['etmc-propagator-format', '<field>diracFermion</field>'],
    ['scidac-binary-data', Buffer.alloc(32 * 192)],
  ];
  const { field: found, info } = read(lime([...spinor, ...ildgRecords(tiny), ...ildgRecords(randomField(TINY, 3))]));
  t.is(distance(found.links, tiny.links), 0);
  t.like(info, { warnings: ['the file holds 3 fields; only number 2 is read'], checksums: { length: 1 } });
  refuses(t, lime(spinor), /spinor/);
});

test('what is no gauge field is named', (t) => {
  refuses(t, Buffer.alloc(0), /empty/);
  refuses(t, Buffer.from('version https://git-lfs.github.com/spec/v1\n'), /Git LFS pointer/);
  refuses(t, Buffer.from('just some notes on a configuration'), /not a gauge file in a known format/);
  refuses(t, nersc(tiny, { header: { DATATYPE: '4D_SU2_GAUGE_2x2' } }), /SU\(2\)/);
  refuses(t, lime(scidacRecords(tiny, { volfmt: 2 })), /several files/);
  refuses(t, lime(scidacRecords({ ...tiny, matrices: tiny.matrices.slice(0, 32) })), /gauge transformation/);
  for (const bytes of Object.values(files)) refuses(t, bytes.subarray(0, 5000), /truncated/);
});

test.serial('a header that claims more than the file holds is refused before anything is allocated', (t) => {
  const claims = { ...tiny, lattice: [64, 64, 64, 64] };
  const words = (...numbers) => Buffer.from(Int32Array.from(numbers).buffer);
  const before = process.memoryUsage().arrayBuffers;
  for (const bytes of [
    nersc(claims),
    words(20103, ...claims.lattice, ...Array(99).fill(0)),
    words(...claims.lattice, 0, 0),
  ]) {
    for (const file of [bytes, gzipSync(bytes)]) refuses(t, file, /truncated: it ends after/);
  }
  refuses(t, lime(ildgRecords(claims)), /takes 9,663,676,416/);
  t.true(process.memoryUsage().arrayBuffers - before < 1e8);
});

test('what is written reads back the same', (t) => {
  const cases = [
    ['nersc', 64, 3, 'nersc 64 3 false'],
    ['nersc', 32, 2, 'nersc 32 2 false'],
    ['ildg', 64, 3, 'ildg 64'],
    ['ildg', 32, 3, 'ildg 32'],
  ];
  for (const [format, precision, rows, name] of cases) {
    const pieces = gaugeWriters[format](field, { precision, rows, trajectory: 7, label: 'a <b>\nEND_HEADER\n' });
    const ours = read(Buffer.concat([...pieces]));
    const theirs = read(files[name]);
    t.like(ours.info, { format, precision, rows, checksums: theirs.info.checksums, warnings: [] });
    t.is(distance(ours.field.links, theirs.field.links), 0);
  }
});

/** Mostly near the ends, where headers and checksums lie. */
function mutated(original, random) {
  const below = (n) => Math.floor(random() * n);
  const bytes = Buffer.from(original);
  const near = below([100, 700, bytes.length][below(3)]);
  const at = Math.max(0, Math.min(below(4) === 0 ? bytes.length - near : near, bytes.length - 8));
  const splice = (drop, insert) =>
    Buffer.concat([bytes.subarray(0, at), Buffer.from(insert), bytes.subarray(at + drop)]);
  const word = [0, 1, 0x7fffffff, 0xffffffff, 0x80000000, 0x7ff80000, 4096][below(7)];
  return [
    () => splice(1, [bytes[at] ^ (1 << below(8))]),
    () => bytes.subarray(0, at),
    () => splice(1 + below(200), []),
    () => splice(below(2), ['9999999999', '-1', '1e3', '\n', '<', '=', '\0', '0', 'NaN'][below(9)]),
    () => (bytes.writeUInt32BE(word, at & ~3), bytes),
    () => (bytes.writeUInt32LE(word, at & ~3), bytes),
    () => Buffer.concat([bytes, bytes.subarray(0, at)]),
  ][below(7)]();
}

test('a mutated file gives the field or a clear error', (t) => {
  const random = seeded(2008);
  const outcomes = { read: 0, refused: 0 };
  for (const [name, original] of Object.entries(everyFormat(tiny))) {
    const zipped = gzipSync(original);
    for (let trial = 0; trial < 80; trial++) {
      const bytes = mutated(trial % 10 === 0 ? zipped : original, random);
      try {
        peekLattice(inMemory(bytes));
        const { links } = read(bytes).field;
        if (!(distance(tiny.links, links) < 1e-4)) t.fail(`${name}, trial ${trial}: another field`);
        outcomes.read++;
      } catch (error) {
        if (!(error instanceof Failure) || /undefined|\n/.test(error.message)) throw error;
        outcomes.refused++;
      }
    }
  }
  t.true(outcomes.read > 20 && outcomes.refused > 1000, JSON.stringify(outcomes));
});
