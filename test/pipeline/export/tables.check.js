import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import test from 'ava';
import { parse } from 'csv-parse/sync';
import { createProject } from '../../support/cli.js';
import { seeded } from '../../support/gauge-files.js';

const random = seeded(7);
const TRAJECTORIES = [100, 110, 120, 130, 140, 150];
const rows = TRAJECTORIES.map(() =>
  Array.from({ length: 8 }, (_, t) => Math.cosh(0.5 * (t - 4)) * (1 + random() / 50)),
);
const mass = { type: 'mass', of: '=1+1', range: [1, 4] };

test('exports hold the numbers of the run, and import takes them back', async (t) => {
  const project = createProject(t, {
    'data.csv': `cfg,0,1,2,3,4,5,6,7\n${rows.map((row, k) => `${TRAJECTORIES[k]},${row}\n`).join('')}`,
    'study.yaml': {
      measurements: { '=1+1': { type: 'import', file: 'data.csv', tag: 'pseudoscalar' } },
      results: { '-m, "pi"': { ...mass, bin: 2 }, boot: { ...mass, errors: 'bootstrap' } },
    },
    'again.yaml': {
      measurements: {
        table: { type: 'import', file: 'out/correlators.csv' },
        hadrons: { type: 'import', file: 'out/=1+1.{trajectory}.h5', tag: 'pseudoscalar' },
      },
    },
  });
  const { results, measurements } = await project.json('run', 'study.yaml');
  for (const format of ['csv', 'samples', 'hadrons']) {
    t.like(await project.zedtwo('export', 'study.yaml', '--format', format, '--out', 'out'), { status: 0 });
  }
  const table = (name) => parse(project.read(`out/${name}.csv`), { columns: true, cast: true });
  const { value, error } = results['-m, "pi"'];
  t.like(table('results')[0], { result: `'-m, "pi"`, type: 'mass', value, error, tMin: 1, tMax: 4 });
  t.deepEqual(table('correlators')[10], {
    measurement: "'=1+1",
    channel: 'pseudoscalar',
    trajectory: 110,
    t: 2,
    re: rows[1][2],
    im: 0,
  });

  const samples = (name, method) =>
    table('samples').filter((row) => row.result === name && row.method === method && row.quantity === 'value');
  const jackknife = samples(`'-m, "pi"`, 'jackknife');
  t.like(jackknife, [{ central: value }, { omitsFrom: 120, omitsTo: 130 }, { sample: 2 }]);
  const mean = jackknife.reduce((sum, row) => sum + row.value, 0) / 3;
  const spread = Math.sqrt((2 / 3) * jackknife.reduce((sum, row) => sum + (row.value - mean) ** 2, 0));
  t.true(Math.abs(spread / error - 1) < 1e-9);
  t.is(samples('boot', 'jackknife').length, 6);
  t.true(samples('boot', 'bootstrap').length >= 100);

  const again = (await project.json('run', 'again.yaml')).measurements;
  t.deepEqual([again.table.artifact, again.hadrons.artifact], Array(2).fill(measurements['=1+1'].artifact));
});

test('pyerrors gets one name for each ensemble', async (t) => {
  const imported = (ensemble) => ({ type: 'import', file: 'data.csv', ensemble });
  const project = createProject(t, {
    'data.csv': `cfg,0,1,2,3,4,5,6,7\n${rows.map((row, k) => `${TRAJECTORIES[k]},${row}\n`).join('')}`,
    'study.yaml': { measurements: { a: imported(), b: imported('study'), c: imported('fine'), d: imported('fine') } },
  });
  await project.zedtwo('run', 'study.yaml');
  await project.zedtwo('export', 'study.yaml', '--format', 'pyerrors', '--out', 'out');
  const files = [...'abcd'].map((name) => JSON.parse(gunzipSync(readFileSync(project.path(`out/${name}.json.gz`)))));
  const names = files.map(({ obsdata }) => obsdata[0].data[0].id);
  t.deepEqual(names, ['study_', 'study', 'fine', 'fine']);
});
