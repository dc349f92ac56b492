/** Small files that would take much memory, and large ones that are past a limit before they are parsed. */
import { gzipSync } from 'node:zlib';
import test from 'ava';
import { readGaugeFile } from '../../../../dist/stages/support/formats/gauge/read.js';
import { hdf5Bytes } from '../../../../dist/stages/support/formats/hdf5.js';
import { Budget } from '../../../../dist/stages/support/formats/limits.js';
import { readWeights } from '../../../../dist/stages/support/formats/weights.js';
import * as files from '../../../support/correlator-files.js';
import { inMemory, nersc, randomField } from '../../../support/gauge-files.js';

const { count, ensemble, npy, read, refuses, table } = files;
const ROWS = ensemble({ N: 3, T: 8 });
const UNPACKS = /unpack past the limit of 100 times their size/;

/** `start`, and then `piece` again and again for so many megabytes. */
function inflating(start, piece, megabytes = 150) {
  const member = gzipSync(Buffer.alloc(piece.length * Math.floor(1e6 / piece.length), piece));
  return Buffer.concat([gzipSync(start), ...count(megabytes, () => member)]);
}

/** Datasets that have this shape, but only one row written. */
const unwritten = (datasets, shape, chunks = [256, shape[1]]) =>
  hdf5Bytes((file) => {
    const row = { data: new Float64Array(shape[1]).fill(1), shape: [1, shape[1]], maxshape: [null, shape[1]] };
    for (let k = 0; k < datasets; k++)
      file.create_dataset({ name: `c${k}`, ...row, chunks, compression: 'gzip' }).resize(shape);
  });

test('a small gzipped file of any format is not inflated without bound', (t) => {
  const record = files.gptRecord('a', ROWS[0]);
  const bombs = [
    inflating('', '1 2 3 4\n'),
    inflating('<?xml version="1.0"?><grid>', '<a/>'),
    inflating('{"obsdata": [', '[],'),
    inflating(files.hirepLog(ROWS), '\n'),
    inflating(files.milcRun({}, { PION: ROWS[0] }), '---\n...\n'),
    inflating(files.onlinemeas(ROWS[0]), files.onlinemeas(ROWS[0])),
    inflating(record, record),
    inflating(npy('<f8', [2 ** 14, 1024], []), Buffer.alloc(8), 135),
    inflating(unwritten(1, [1, 8]), Buffer.alloc(8)),
  ];
  for (const bomb of bombs) refuses(t, bomb, UNPACKS);
  const gauge = inflating(nersc(randomField([2, 2, 2, 2], 1)), Buffer.alloc(8), 600);
  t.throws(() => readGaugeFile(inMemory(gauge)), { message: UNPACKS });
  t.throws(() => readWeights(inMemory(inflating('', '1 2\n'))), { message: UNPACKS });
});

test('the limits hold for all the arrays of a file, and all the files of a pattern', (t) => {
  refuses(t, unwritten(40, [2 ** 19, 64]), /past the limit of 134,217,728 values; choose fewer correlators with tag/);
  refuses(t, unwritten(3, [2 ** 20, 4]), /past the limit of 2,000,000 samples/);
  refuses(t, unwritten(40, [2 ** 12, 4]), /past the limit of one for every 4 bytes/);
  refuses(t, unwritten(40, [2 ** 10, 64]), UNPACKS);
  refuses(t, unwritten(1, [2 ** 15, 8], [1, 1]), UNPACKS);
  refuses(t, unwritten(1, [2, 8], [2 ** 19, 8]), UNPACKS);
  const padded = inflating(table(ROWS), `#${' '.repeat(998)}\n`, 2);
  t.deepEqual(read(padded).rows, ROWS);
  refuses(
    t,
    count(5, () => padded),
    UNPACKS,
    { sources: [0, 1, 2, 3, 4] },
  );

  const budget = new Budget();
  const half = [{ re: { length: 2 ** 26 } }];
  budget.add([...half, ...half]);
  t.throws(() => budget.add(half), { message: /past the limit/ });
});

test('links that make millions of paths out of a few groups are not all followed', (t) => {
  const linked = hdf5Bytes((file) => {
    let group = file.create_group('a');
    for (let depth = 0; depth < 25; depth++) {
      group.create_group('a');
      group.create_hard_link(`${group.path}/a`, 'b');
      group = group.get('a');
    }
  });
  refuses(t, linked, /past the limit of 8 paths for each object/);
});

test('text is counted before it is parsed', (t) => {
  refuses(t, '1 2\n'.repeat(4_000_001), /past the limit of 4,000,000 lines/);
  refuses(t, `1${','.repeat(20_000_001)}`, /past the limit of 20,000,000 cells/);
  refuses(t, '1 '.repeat(100_001), /past the limit of 100,000 columns/);
  refuses(t, `<?xml version="1.0"?><grid>${'<a/>'.repeat(4_000_000)}`, /past the limit of 4,000,000 XML elements/);
  refuses(t, `{"obsdata": [${'[],'.repeat(4_000_000)}`, /past the limit of 4,000,000 JSON lists/);
  refuses(t, `{"obsdata": [${'1,'.repeat(3_000_000)}1]}`, /^obsdata\[0\]: expected object/);
});

test('a small table cannot ask for much room by its sources, or by its means', (t) => {
  const rows = count(4000, (k) => [Math.max(0, k - 2000), ...ROWS[k % 3]]);
  refuses(t, table(rows), /2001 sources, past the limit/, { columns: { trajectory: 1 }, repeats: 'average' });
  const means = count(500, (k) => count(4, (slice) => [`c${k}`, slice, 1.5, 0.1])).flat();
  refuses(t, table([['tag', 't', 'mean', 'error'], ...means]), /past the limit of 2047 means and errors, in 128/);
});

test('an array of several slabs is read whole, gzipped or not', (t) => {
  const rows = ensemble({ N: 9000, T: 64 });
  const data = Float64Array.from(rows.flat());
  const stored = (more) => hdf5Bytes((file) => file.create_dataset({ name: 'c', data, shape: [9000, 64], ...more }));
  for (const file of [gzipSync(stored()), stored({ chunks: [700, 24], compression: 'gzip' })])
    t.true(read(file).rows.every((row, k) => row.every((x, slice) => x === rows[k][slice])));
});
