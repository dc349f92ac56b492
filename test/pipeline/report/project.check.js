/** A project's report, its own tables and its plots, from `studies` and from `external` results alike. */
import { readdirSync, readFileSync } from 'node:fs';
import test from 'ava';
import { parse } from 'csv-parse/sync';
import { createProject } from '../../support/cli.js';
import { all, csvOf, parsed, texts } from '../../support/page.js';
import { AWKWARD, pionData } from '../../support/report.js';

const SPACINGS = { A: 0.1, B: 0.05 };
const ENSEMBLES = Object.keys(SPACINGS);

const ensembleFiles = Object.fromEntries(
  ENSEMBLES.flatMap((name, seed) => [
    [`${name}.data`, pionData({ seed })],
    [
      `${name}.yaml`,
      {
        measurements: { pion: { type: 'import', file: `${name}.data`, tag: 'pion' } },
        results: {
          a: { type: 'constant', value: SPACINGS[name], unit: 'fm' },
          m: { type: 'mass', of: 'pion', range: [10, 16] },
          unused: { type: 'mass', of: 'pion', range: [12, 16] },
        },
      },
    ],
  ]),
);

/** `nameOf` says how the study refers to a result of an ensemble. */
const paper = (nameOf, { results, ...more }) => ({
  ...more,
  results: {
    ...results,
    L: { type: 'constant', value: 8.4 },
    limit: {
      ...{ type: 'curve', label: 'm_π', model: 'p + c * x^2', labels: { x: 'a' } },
      ...{ parameters: { p: 0, c: 0 }, priors: { c: '0(1)' }, at: { x: 0 } },
      points: ENSEMBLES.map((name) => ({ x: nameOf(name, 'a'), y: nameOf(name, 'm') })),
    },
    final: { type: 'expression', formula: 'L * limit', label: AWKWARD, unit: 'GeV^3/2' },
  },
  tables: {
    masses: {
      columns: [AWKWARD, 'a [fm]', 'a m_π', 'twice'],
      rows: ENSEMBLES.map((name) => ({
        label: name,
        values: [nameOf(name, 'a'), nameOf(name, 'm'), name === 'A' ? `2 * ${nameOf(name, 'm')}` : null],
      })),
    },
  },
});

const externals = ENSEMBLES.flatMap((name) =>
  ['a', 'm'].map((result) => [name + result, { type: 'external', study: `${name}.yaml`, result }]),
);
const PAPERS = {
  studies: paper((name, result) => `${name}.${result}`, {
    studies: Object.fromEntries(ENSEMBLES.map((name) => [name, { study: `${name}.yaml` }])),
  }),
  external: paper((name, result) => name + result, { results: Object.fromEntries(externals) }),
};

for (const [way, study] of Object.entries(PAPERS))
  test(`a report opens with its answers, and each ensemble has its section: ${way}`, async (t) => {
    const project = createProject(t, { ...ensembleFiles, 'paper.yaml': study });
    const { results } = await project.json('run', 'paper.yaml');
    await project.json('report', 'paper.yaml');
    const page = parsed(project.read('paper.html'));
    t.deepEqual(texts(page, 'h2'), ['Answers', 'Results', 'Ensemble A', 'Ensemble B', 'Summary', 'Computation']);
    t.deepEqual(texts(page, '#answers .heading b'), ['Answers', 'masses']);
    t.deepEqual(
      csvOf(page, 'Answers').map((row) => [row.Result, row.Value]),
      [['final', results.final.value]],
    );
    t.deepEqual(texts(page, 'article h3 > bdi:first-child'), ['final', 'limit', 'A.m', 'B.m']);
    t.true(texts(page, '#ensemble-1 .heading b').includes('Effective mass'));
    t.regex(page.querySelector('#ensemble-0 table').textContent, /\d \(expected 0\.\d+\)/);
    t.true(texts(page, '#summary td').includes('8.4'));
    t.deepEqual([texts(page, '#answers td')[1], texts(page, '#answers th')[3]], [AWKWARD, AWKWARD]);
    t.deepEqual([all(page, 'img').length, all(page, 'script').length], [0, 1]);
    t.notRegex(page.querySelector('main').toString(), /NaN|Infinity|undefined/);

    const plot = all(page, 'figure.plot').find((figure) => figure.textContent.includes('Fitted curve'));
    t.deepEqual(
      all(plot, 'text[aria-label]').map((text) => text.getAttribute('aria-label')),
      ['a² [fm²]', 'm_π'],
    );
    const markers = all(plot, 'title')
      .slice(0, 2)
      .map((tip) => tip.parentNode);
    t.deepEqual(
      markers.map((marker) => marker.localName),
      ['circle', 'path'],
    );
    t.not(...markers.map((marker) => marker.closest('[fill^="#"]').getAttribute('fill')));
    t.true(ENSEMBLES.every((name) => texts(plot, 'text').includes(name)));
  });

test('a table is computed by itself, and reaches the terminal, JSON, LaTeX and CSV', async (t) => {
  const project = createProject(t, { ...ensembleFiles, 'paper.yaml': PAPERS.studies });
  const only = ['paper.yaml', '--only', 'masses'];
  t.regex((await project.zedtwo('export', ...only, '--format', 'csv')).stderr, /no store|not computed yet/);
  const { tables, stages } = await project.json('run', ...only);
  t.deepEqual([stages.fit.ran, stages.curve], [2, undefined]);
  const [a, m, twice] = tables.masses.rows[0].values;
  t.deepEqual(a, { value: 0.1, error: 0, unit: 'fm' });
  t.true(Math.abs(m.value - 0.44) < 4 * m.error && Math.abs(twice.error / m.error - 2) < 1e-9);
  t.regex((await project.zedtwo('run', ...only)).stdout, /\n +B +0\.05 fm +0\.4\d+\(\d+\) +–\n/);

  await project.zedtwo('export', ...only, '--format', 'csv', '--out', 'out');
  t.deepEqual(parse(project.read('out/table-masses.csv'), { cast: true }).slice(0, 2), [
    [`'${AWKWARD}`, 'a [fm]', 'a [fm] error', 'a m_π', 'a m_π error', 'twice', 'twice error'],
    ['A', 0.1, 0, m.value, m.error, twice.value, twice.error],
  ]);
  await project.zedtwo('export', ...only, '--format', 'latex', '--out', 'out');
  t.regex(project.read('out/table-masses.tex'), /a m\$_\{\\pi\}\$[^]*\nB & \$0\.05\$ & \$0\.4\d+\(\d+\)\$ & -- /);
  t.regex(project.read('out/macros.tex'), /\\resultADotm\}/);
});

test('a mistake in a table is shown at its line', async (t) => {
  const refusal = async (row) => {
    const study = `results:\n  mass: { type: constant, value: 1 }\ntables:\n  t:\n    columns: [a, b]\n    rows:\n      - ${row}\n`;
    return (await createProject(t, { 'study.yaml': study }).zedtwo('run', 'study.yaml')).stderr;
  };
  t.regex(
    await refusal('{ label: x, values: [2 * mas] }'),
    /yaml:7:34: tables\.t\.rows\[0\]\.values\[0\]: .*mean mass/,
  );
  t.regex(await refusal('{ values: [mass] }'), /yaml:7:9: .*one cell for each column/);
});

test('each model of a global fit has its own plot, and a label changes no recipe', async (t) => {
  const points = [1, 2, 3].flatMap((x) => [
    { x, y: `u${x}` },
    { x, y: `v${x}`, model: 'p * x', label: 'f_K' },
  ]);
  const constants = points.map(({ x, y, model }) => [y, { type: 'constant', value: model ? x : 1 + x, error: 0.1 }]);
  const fit = { type: 'curve', model: 'p + q * x', parameters: { p: 0, q: 0 }, points };
  const study = (more) => ({ results: { ...Object.fromEntries(constants), fit: { ...fit, ...more } } });
  const project = createProject(t, { 'study.yaml': study() });
  await project.json('run', 'study.yaml');
  project.write('study.yaml', study({ label: 'p', labels: { y: 'f_π' } }));
  t.is((await project.json('run', 'study.yaml')).stages.curve.ran, 0);
  await project.zedtwo('export', 'study.yaml', '--format', 'svg', '--out', 'out');
  const plots = readdirSync(project.path('out')).filter((name) => name.includes('curve'));
  const shown = plots.map((name) => parsed(project.read(`out/${name}`)));
  t.deepEqual(
    shown.map((svg) => texts(svg, 'text').at(-1)),
    ['fπ', 'fK'],
  );
  t.deepEqual(texts(shown[1], 'title'), ['v1: 1.00(10)', 'v2: 2.00(10)', 'v3: 3.00(10)']);
});

test("the manual's global fit and its table run as they stand", async (t) => {
  const example = (page, key) => {
    const text = readFileSync(new URL(`../../../docs/${page}`, import.meta.url), 'utf8');
    return [...text.matchAll(/^```yaml\n([^]*?)^```/gm)].find(([, study]) => study.includes(key))[1];
  };
  const files = { 'fit.yaml': example('derived.md', 'besselK'), 'table.yaml': example('report.md', 'tables:') };
  const project = createProject(t, files);
  const { results, warnings } = await project.json('run', 'fit.yaml');
  t.deepEqual([results.fPi.dof, results.fPi.unit, warnings], [1, 'MeV', []]);
  t.true(results.fPi.budget['fPi (prior on v)'] > 0);
  t.regex((await project.zedtwo('run', 'table.yaml')).stdout, /K\^\+ +493\.680\(20\) MeV +12\.511\d\(\d+\)/);
});
