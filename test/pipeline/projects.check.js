/** Projects through the commands and the library. */
import { readFileSync } from 'node:fs';
import test from 'ava';
import { benchProject } from '../../dist/pipeline/bench/project.js';
import { run } from '../../dist/pipeline/index.js';
import { createProject, ran } from '../support/cli.js';
import { rowsOf, tagged } from '../support/derived.js';

/** The two files of the manual, with made-up data. */
function projectOfManual(t) {
  const page = readFileSync(new URL('../../docs/projects.md', import.meta.url), 'utf8');
  const studies = [...page.matchAll(/^```yaml\n# (\S+)\n([^]*?)^```/gm)].map(([, name, text]) => [name, text]);
  const dataOf = (name) => ['l1', 'l2', 'l3'].map((tag) => tagged(rowsOf(name + tag, 60, { T: 24 }), tag)).join('');
  return createProject(t, { ...Object.fromEntries(studies), 'A.dat': dataOf('A'), 'B.dat': dataOf('B') });
}

test("the manual's project runs, and gives the same when it is expanded, or from the library", async (t) => {
  const { json, zedtwo, write, path } = projectOfManual(t);
  const first = await json('run', 'paper.yaml');
  t.like(ran(first), { import: 2, fit: 12, curve: 3, systematic: 1 });
  write('expanded.yaml', (await zedtwo('expand', 'paper.yaml')).stdout);
  const expanded = await json('run', 'expanded.yaml');
  t.deepEqual([ran(expanded), expanded.results.final.variants], [{}, first.results.final.variants]);
  const { results } = await run(path('paper.yaml'), { set: { fit: [8, 12] }, only: ['limit'], say() {} });
  t.is(results.limit.value, first.results.final.variants.late.value);
});

test('a run with --set is another study to gc and diff', async (t) => {
  const { json, zedtwo } = projectOfManual(t);
  const other = ['--set', 'name=B'];
  await json('run', 'pions.yaml');
  await json('run', 'pions.yaml', ...other);
  t.is((await json('gc', '--older-than', '0')).freed, 0);
  for (const set of [[], other]) {
    const { results } = await json('diff', 'pions.yaml', ...set);
    t.is(results.m_l1.status, 'same');
  }
  t.regex((await zedtwo('gc', '--forget', 'pions.yaml', '--set', 'name=C')).stderr, /no study .* is registered/);
  const { forgotten, freed } = await json('gc', '--forget', 'pions.yaml', ...other);
  t.deepEqual(forgotten, ["pions.yaml --set 'name=B'"]);
  t.true(freed > 0);
  t.deepEqual(ran(await json('run', 'pions.yaml')), {});
});

test('--watch follows the file of a named study, with the values of --set', async (t) => {
  const { start, read, write } = projectOfManual(t);
  const { child, done } = start(['run', 'paper.yaml', '--watch', '--only', 'limit', '--set', 'fit=[7, 12]']);
  t.teardown(() => child.kill());
  const nextRound = () =>
    new Promise((resolve) => child.stderr.on('data', (text) => text.includes('watching') && resolve()));
  await Promise.race([nextRound(), done]);
  write('pions.yaml', read('pions.yaml').replace('range: $fit', 'range: $fit, bin: 2'));
  await Promise.race([nextRound(), done]);
  child.kill('SIGINT');
  const { stdout } = await done;
  t.is(new Set(stdout.match(/^limit = \S+/gm)).size, 2);
  t.true(read('paper.html').includes('7–12'));
});

test('the benchmark of a project refits no correlator for a changed model', async (t) => {
  const figures = await benchProject({ ensembles: 2, fits: 3, configurations: 40, variants: [2], repeats: 1 });
  t.deepEqual(
    figures.map(({ what }) => what.split(',')[0]),
    ['plan', 'run', 'run'],
  );
});
