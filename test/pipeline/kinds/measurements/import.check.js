import { readdirSync, readFileSync } from 'node:fs';
import test from 'ava';
import { parse } from 'yaml';
import { createProject } from '../../../support/cli.js';
import { cosh, count, onlinemeas, read, sourcedEnsemble, table } from '../../../support/correlator-files.js';

const shared = (name) => readFileSync(new URL(`../../../../../shared/correlators/${name}`, import.meta.url), 'utf8');

test('data that are folded, or start late too, give the mass of the whole', async (t) => {
  const rows = shared('etas.data')
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).slice(1).map(Number));
  const folded = rows.map((C) => C.slice(0, 33).map((x, slice) => (x + C[(64 - slice) % 64]) / 2));
  const [{ range, mass, error }] = JSON.parse(shared('expected.json')).fits;
  const project = createProject(t, {
    'folded.csv': folded.join('\n'),
    'late.txt': folded.flatMap((C, k) => C.map((x, slice) => `${10 * k} ${slice} ${x}`).slice(5)).join('\n'),
    'study.yaml': {
      measurements: {
        folded: { type: 'import', file: 'folded.csv', T: 64 },
        late: { type: 'import', file: 'late.txt', T: 64 },
      },
      results: { a: { type: 'mass', of: 'folded', range }, b: { type: 'mass', of: 'late', range } },
    },
  });
  const { a, b } = (await project.json('run', 'study.yaml')).results;
  for (const found of [a, b])
    t.true(Math.abs(found.value / mass - 1) < 1e-7 && Math.abs(found.error / error - 1) < 1e-4);
});

const { rows: ROWS, missing: MISSING, pattern: PATTERN, files: sourceFiles } = sourcedEnsemble();
const meansOf = (hits) =>
  count(16, (n) => hits.map((hit) => 3 * n + hit).filter((k) => k !== MISSING))
    .filter(({ length }) => length > 0)
    .map((rows) => count(16, (t) => rows.reduce((sum, k) => sum + ROWS[k][t], 0) / rows.length));
const MEANS = count(9, (t) => [t, Number(cosh(16)(t).toFixed(6)), 0.001]);

test('sources and replicas are selected, scanned and exported', async (t) => {
  const at3 = (more) => ({ type: 'correlator', of: 'c', t: 3, symmetry: 'none', ...more });
  const project = createProject(t, {
    ...sourceFiles,
    'means.dat': table(MEANS),
    'study.yaml': {
      measurements: {
        c: { type: 'import', file: PATTERN },
        means: { type: 'import', file: 'means.dat', T: 16, columns: { t: 1, value: 2, error: 3 } },
      },
      results: {
        all: at3(),
        first: at3({ times: [2] }),
        last: at3({ hits: [2] }),
        scan: { type: 'hit-scan', of: 'all' },
        m: { type: 'mass', of: 'means', range: [2, 8] },
      },
    },
  });
  const { results, warnings } = await project.json('run', 'study.yaml');
  const near = (found, rows) =>
    t.true(Math.abs(found - rows.reduce((sum, row) => sum + row[3], 0) / rows.length) < 1e-14);
  near(results.all.value, meansOf([0, 1, 2]));
  near(results.first.value, meansOf([0]));
  near(results.last.value, meansOf([2]));
  near(results.scan.value, meansOf([0, 1, 2]).toSpliced(1, 1));
  t.deepEqual(
    results.scan.scan.map(({ hits }) => hits),
    [1, 2, 3],
  );
  t.true(Math.abs(results.m.value - 0.4) < 1e-5);
  t.regex(warnings.join('\n'), /1 of the 16 configurations have fewer than 3 sources \(110\)/);
  t.regex(warnings.join('\n'), /last.*leaves out 1 of the configurations/);

  const exported = (format) => project.zedtwo('export', 'study.yaml', '--format', format);
  const [json] = await Promise.all(['json', 'csv', 'hadrons', 'pyerrors'].map(exported));
  const { c, means } = JSON.parse(json.stdout).measurements;
  const expected = {
    replicas: count(16, (n) => (n < 8 ? '2' : '10')),
    trajectories: count(16, (n) => 100 + 10 * (n % 8)),
  };
  t.like(c, expected);
  t.deepEqual(
    c.channels.correlator.map((row) => row.map(([re]) => re)),
    meansOf([0, 1, 2]),
  );
  t.like(means, { trajectories: [], means: { correlator: MEANS.map((row) => row.slice(1)) } });
  const csv = project.read('study-csv/correlators.csv').split(/\r?\n/);
  t.is(csv[0], 'measurement,channel,trajectory,t,re,im,replica,error');
  t.true(csv.includes(`c,correlator,100,0,${meansOf([0, 1, 2])[8][0]},0,10,`));
  t.true(csv.includes(`means,correlator,,3,${MEANS[3][1]},0,,0.001`));
  t.deepEqual(
    readdirSync(project.path('study-hadrons')).sort(),
    count(16, (n) => `c.${expected.replicas[n]}.${expected.trajectories[n]}.h5`).sort(),
  );
  t.deepEqual(readdirSync(project.path('study-pyerrors')), ['c.json.gz']);
  const back = read(readFileSync(project.path('study-pyerrors/c.json.gz')));
  t.like(back, { ...expected, channels: ['correlator'] });
  t.true(meansOf([0, 1, 2]).every((row, n) => row.every((x, slice) => Math.abs(back.rows[n][slice] / x - 1) < 1e-14)));
});

test('the entry that correlators info prints runs as it is', async (t) => {
  const project = createProject(t, Object.fromEntries(count(6, (k) => [`onlinemeas.00000${k}`, onlinemeas(ROWS[k])])));
  const { stdout } = await project.zedtwo('correlators', 'info', 'onlinemeas.000002');
  t.regex(stdout, /^format +tmLQCD onlinemeas\n/);
  const results = { m: { type: 'mass', of: 'onlinemeas', channel: 'PP', range: [2, 8] } };
  project.write('study.yaml', { ...parse(stdout.slice(stdout.indexOf('measurements:'))), results });
  const { m } = (await project.json('run', 'study.yaml')).results;
  t.true(m.configurations === 6 && Math.abs(m.value - 0.4) < 4 * m.error);
});
