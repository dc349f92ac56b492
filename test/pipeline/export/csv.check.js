/** What `export --format csv` writes, and that an import reads it again. */
import test from 'ava';
import { run } from '../../../dist/pipeline/index.js';
import { correlatorsInfo } from '../../../dist/pipeline/kinds/measurements/import/info.js';
import { createProject } from '../../support/cli.js';

const T = 8;
const TRAJECTORIES = [10, 20, 30, 40, 50, 60];
const cosh = (mass, t) => Math.exp(-mass * t) + Math.exp(-mass * (T - t));
const slices = (row) => Array.from({ length: T }, (_, t) => row(t));

/** A table with a row for each sample and slice. `more` gives the cells of the `extra` columns. */
function table(mass, extra = [], more = () => []) {
  const value = (n, t) => cosh(mass, t) * (1 + 0.01 * Math.sin(n * n + 3 * mass * t * n));
  const rows = TRAJECTORIES.flatMap((n) => slices((t) => [n, t, value(n, t), ...more(n)]));
  return [['cfg', 't', 're', ...extra], ...rows].map((row) => `${row.join(',')}\n`).join('');
}

const FILES = {
  'pion.csv': table(0.3),
  'kaon.csv': table(0.5),
  'chains.csv': table(0.4, ['chain'], (n) => [n > 30 ? 'b' : 'a']),
  'weighted.csv': table(0.6, ['w'], (n) => [1 + n / 100]),
  'means.csv': `t,value,error\n${slices((t) => `${t},${cosh(0.7, t).toFixed(6)},0.001\n`).join('')}`,
};
const COLUMNS = { chains: { replica: 'chain' }, weighted: { weight: 'w' }, means: { error: 'error' } };
const NAMES = ['pion', 'kaon', 'chains', 'weighted', 'means'];

const studyOf = (keysOf) => ({
  measurements: Object.fromEntries(NAMES.map((name) => [name, { type: 'import', ensemble: name, ...keysOf(name) }])),
  results: Object.fromEntries(NAMES.map((name) => [`m_${name}`, { type: 'mass', of: name, range: [1, 3] }])),
});

async function computed(t) {
  const study = studyOf((name) => ({ file: `${name}.csv`, columns: COLUMNS[name] }));
  study.results.ratio = { type: 'expression', formula: 'm_kaon / m_pion' };
  const project = createProject(t, { ...FILES, 'study.yaml': study });
  const resultsOf = async (name) => (await run(project.path(name), { say() {} })).results;
  return { ...project, resultsOf, results: await resultsOf('study.yaml') };
}

test('the exported table gives the same results again, with its chains, weights and errors', async (t) => {
  const project = await computed(t);
  await project.zedtwo('export', 'study.yaml', '--format', 'csv', '--out', 'all.csv');
  project.write('saved.csv', `\ufeff${project.read('all.csv').replaceAll(',', ';').replaceAll('.', ',')}`);
  for (const file of ['all.csv', 'saved.csv']) {
    const again = studyOf((name) => ({ file, tag: name }));
    project.write('again.yaml', again);
    for (const [name, { value, error }] of Object.entries(await project.resultsOf('again.yaml'))) {
      t.true(Math.abs(value / project.results[name].value - 1) < 1e-9, name);
      t.true(Math.abs(error / project.results[name].error - 1) < 1e-9, name);
    }
  }
  t.notThrows(() => correlatorsInfo(project.path('all.csv')));
});

test('--only writes the measurements behind a result, and an import keeps them apart', async (t) => {
  const project = await computed(t);
  await project.zedtwo('export', 'study.yaml', '--format', 'csv', '--only', 'ratio', '--out', 'two.csv');
  t.deepEqual(correlatorsInfo(project.path('two.csv')).channels, ['pion/correlator', 'kaon/correlator']);

  const averaging = { type: 'import', file: 'two.csv', tag: 'correlator', repeats: 'average' };
  project.write('again.yaml', { measurements: { both: averaging } });
  await t.throwsAsync(project.resultsOf('again.yaml'), { message: /could be any of .*pion.*kaon/ });

  project.write('other.csv', project.read('two.csv').replace('measurement', 'meson'));
  t.throws(() => correlatorsInfo(project.path('other.csv')), { message: /column 1 has "kaon", not "pion"; name/ });
});
