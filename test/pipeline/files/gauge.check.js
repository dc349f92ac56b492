import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import { readGaugeFile } from '../../../dist/stages/support/formats/gauge/read.js';
import { createProject } from '../../support/cli.js';
import { ildgRecords, inMemory, lime, milc, openQcd, randomField } from '../../support/gauge-files.js';

const field = randomField([4, 4, 4, 4], 1);
const read = (path) => readGaugeFile(inMemory(readFileSync(path)));

test('gauge info reads a gzipped file through a link, and says that it has no checksum', async (t) => {
  const project = createProject(t, { data: gzipSync(lime(ildgRecords(field).slice(1, 2))) });
  symlinkSync('data', project.path('field.nersc'));
  const { status, stdout } = await project.zedtwo('gauge', 'info', 'field.nersc', '--lattice', '4x4x4x4');
  t.is(status, 0);
  t.regex(stdout, /ILDG \(64-bit big-endian, 3 rows, gzipped\)[^]*no checksum/);
  t.true(stdout.includes(field.plaquette.toFixed(10)));
  const without = await project.zedtwo('gauge', 'info', 'field.nersc');
  t.is(without.status, 1);
  t.regex(without.stderr, /^field.nersc: .*--lattice.*\n$/);
});

test('gauge convert keeps every bit, and replaces nothing unasked', async (t) => {
  const project = createProject(t, { run1n40: openQcd(field), kept: 'precious' });
  await project.json('gauge', 'convert', 'run1n40', 'new/out', '--format', 'nersc');
  const converted = read(project.path('new/out'));
  t.deepEqual(converted.field.links, field.links);
  t.like(converted.info.header, { SEQUENCE_NUMBER: '40', FLOATING_POINT: 'IEEE64BIG' });
  t.is((await project.zedtwo('gauge', 'convert', 'run1n40', 'kept', '--format', 'ildg')).status, 2);
  t.is(project.read('kept'), 'precious');
});

test("a study's fields are written out shifted, with warnings of gaps and repeats, and without a bad one", async (t) => {
  const other = milc(randomField([4, 4, 4, 4], 2));
  const project = createProject(t, {
    'in/c.10': openQcd(field),
    'in/c.20': other,
    'in/c.30': other.with(500, other[500] ^ 1),
    'in/c.60': milc(field),
    'study.yaml': { ensemble: { files: 'in/c.{trajectory}', shift: { start: [1, 0, 0, 0], step: [0, 0, 0, 0] } } },
  });
  const { status, stderr } = await project.zedtwo('export', 'study.yaml', '--format', 'ildg', '--out', 'out');
  t.is(status, 1);
  t.regex(stderr, /gap in the trajectory numbers.*30 to 60/);
  t.regex(stderr, /same links.*in\/c.10 and in\/c.60;/);
  t.regex(stderr, /in\/c.10: the file has no checksum/);
  t.regex(stderr, /checksum mismatch[^]*not written.*trajectories 30\n$/);
  t.deepEqual(readdirSync(project.path('out')).sort(), ['study.10', 'study.20', 'study.60']);
  t.deepEqual(read(project.path('out/study.10')).field.links.slice(0, 12), field.links.slice(72, 84));
});
