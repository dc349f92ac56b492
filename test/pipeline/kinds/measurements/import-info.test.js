import test from 'ava';
import { correlatorsInfo } from '../../../../dist/pipeline/kinds/measurements/import/info.js';
import { createProject } from '../../../support/cli.js';
import { cosh, count, placedAt, sourcedEnsemble, table } from '../../../support/correlator-files.js';

const { rows: ROWS, pattern: PATTERN, files: sourceFiles } = sourcedEnsemble();

test('correlators info sees the source of a pion in one sample, and moves none that is at t = 0', (t) => {
  const project = createProject(t);
  const guess = (row) => {
    project.write('pion.dat', table([row]));
    return correlatorsInfo(project.path('pion.dat')).measurements.pion.sourceTime;
  };
  for (const source of [1, 2, 5, 8, 15]) t.is(guess(placedAt(ROWS[source], source)), source);
  const odd = count(16, (slice) => (slice === 0 ? 0 : cosh(16, 0.4, -1)(slice)));
  t.is(guess(placedAt(odd, 5)), 5);
  const baryon = count(16, (slice) => (slice === 0 ? 0.5 : Math.exp(-0.5 * slice) - Math.exp(-0.8 * (16 - slice))));
  const plateau = count(16, (slice) => (slice < 8 ? 1 + 0.01 * Math.sin(slice) : 0.01));
  for (const row of [...ROWS.slice(0, 8), odd, baryon, plateau]) t.is(guess(row), undefined);
});

test('correlators info finds the keys and the pattern that a file needs', (t) => {
  const rows = ROWS.slice(0, 20);
  const files = {
    'shifted.dat': [table(rows.map((row) => placedAt(row, 5))), { sourceTime: 5 }],
    'repeated.dat': [table(rows.map((row) => [...row, row[0]])), { lastTime: 15 }],
    'transposed.dat': [table(count(16, (slice) => rows.map((row) => row[slice]))), { transposed: true }],
    'pairs.dat': [table(rows.map((row) => row.flatMap((x) => [x, 0]))), { interleaved: true }],
    'folded.dat': [table(rows.map((row) => row.slice(0, 9))), { T: 16 }],
    'late.dat': [table(count(11, (k) => [k + 2, cosh(16)(k + 2), 0.001])), { T: 16 }],
    'from-one.csv': [table([count(16, (slice) => `t${slice + 1}`), ...rows], ','), { firstTime: 0 }],
    'plain1.dat': [table(rows), {}],
    'plain2.dat': [table(rows), {}],
  };
  const columns = rows
    .slice(0, 3)
    .map((row, k) => [`m0.05/pi.${k}.txt`, table(row.map((x, slice) => [slice, x, slice % 2 ? 1e-9 : -1e-9]))]);
  const contents = Object.entries(files).map(([name, [text]]) => [name, text]);
  const project = createProject(t, { ...sourceFiles, ...Object.fromEntries([...contents, ...columns]) });
  const entryOf = (name) => {
    const { measurements, T, symmetry } = correlatorsInfo(project.path(name));
    t.deepEqual([T, symmetry], [16, 'even'], name);
    return Object.values(measurements)[0];
  };
  for (const [name, [, keys]] of Object.entries(files))
    t.deepEqual(entryOf(name), { type: 'import', file: project.path(name), ...keys });
  t.is(entryOf('r10/c.120.t6.dat').file, project.path(PATTERN));
  t.like(entryOf('m0.05/pi.1.txt'), {
    file: project.path('m0.05/pi.{trajectory}.txt'),
    columns: { t: 1, value: 2, imaginary: 3 },
  });
});
