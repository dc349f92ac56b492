import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import test from 'ava';
import { createProject, ran } from '../../../support/cli.js';
import { constant, expression, external, imported, mass, rowsOf, tagged } from '../../../support/derived.js';

const ODD = 'm_{2} \\input{x} 5% ^^M -- Ж';
const ofEnsemble = { measurements: { c: imported('c.csv') }, results: { m: mass('c'), unused: mass('c', { bin: 2 }) } };
const points = [
  { x: 1, y: 'coarse * k' },
  { x: 'k / 400', y: 'scaled' },
];
const paper = {
  results: {
    coarse: external('../coarse/s.yaml', 'm'),
    fine: external('../fine/s.yaml', 'm'),
    k: constant(200, 1, { unit: 'MeV' }),
    scaled: expression('fine * k', { unit: 'MeV' }),
    limit: { type: 'curve', model: 'p + q * x^2', parameters: { p: 1, q: 0 }, points, at: { x: 0 } },
    [ODD]: constant(1, 0.1, { unit: 'fm^-1 #$&}' }),
  },
};
const project = (t) =>
  createProject(t, {
    'paper/s.yaml': paper,
    ...Object.fromEntries(
      ['coarse', 'fine'].flatMap((name) => [
        [`${name}/s.yaml`, ofEnsemble],
        [`${name}/c.csv`, tagged(rowsOf(name, 20))],
      ]),
    ),
  });

test("another study's result is computed once, kept, explained, guarded and never stale", async (t) => {
  const { json, zedtwo, write } = project(t);
  await json('run', 'coarse/s.yaml');
  const first = await json('run', 'paper/s.yaml');
  t.like(ran(first), { import: 1, fit: 1, curve: 1 });
  t.is(first.results.limit.unit, 'MeV');

  t.is((await zedtwo('gc', '--store', 'paper/.zedtwo', '--older-than', '0d', '--yes')).status, 0);
  write('paper/s.yaml', { results: { ...paper.results, scaled: expression('1.01 * fine * k') } });
  t.deepEqual(ran(await json('run', 'paper/s.yaml')), { expression: 1, curve: 1 });

  const { stdout } = await zedtwo('why', 'paper/s.yaml', 'limit');
  for (const name of ['coarse', 'fine']) t.true(stdout.includes(`/${name}/c.csv`));
  t.regex(
    (await zedtwo('export', 'paper/s.yaml', '--format', 'csv', '--out', 'fine/c.csv')).stderr,
    /an input of the study/,
  );

  write('fine/c.csv', tagged(rowsOf('new', 20)));
  t.not((await json('run', 'paper/s.yaml')).results.fine.value, first.results.fine.value);
});

test('the report and the LaTeX export show units, the curve and budgets, and names do nothing', async (t) => {
  const { json, zedtwo, read, write, path, folder } = project(t);
  await json('run', 'paper/s.yaml');
  await zedtwo('report', 'paper/s.yaml');
  for (const part of ['class="curve"', 'limit [MeV]', 'Error budget', 'ensemble of ../fine/s.yaml'])
    t.true(read('paper/s.html').includes(part), part);

  t.is((await zedtwo('export', 'paper/s.yaml', '--format', 'latex', '--out', 'tex')).status, 0);
  t.true(read('tex/macros.tex').includes(String.raw`\newcommand{\resultk}{\mbox{$200.0(1.0)$~MeV}}`));
  t.true(existsSync(path('tex/table-limit-error-budget.tex')));
  t.notRegex(read('tex/tables.tex') + read('tex/macros.tex'), /\\input|\^\^|[^\\][%#]/);

  // Where there is one, TeX itself has the last word.
  write(
    'p.tex',
    String.raw`\documentclass{article}\input{tex/macros}\begin{document}$f = \resultlimit$ \input{tex/tables}\end{document}`,
  );
  const { error, status, stdout } = spawnSync('pdflatex', ['-halt-on-error', '-no-shell-escape', 'p.tex'], {
    cwd: folder,
  });
  if (!error) t.is(status, 0, String(stdout));
});
