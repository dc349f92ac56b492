/** Projects through the commands and the library. */
import test from 'ava';
import { benchProject } from '../../dist/pipeline/bench/project.js';
import { run } from '../../dist/pipeline/index.js';
import { createProject, ran } from '../support/cli.js';
import { rowsOf, tagged } from '../support/derived.js';

const PIONS = `
vars: { name: A, fit: [6, 12], lights: [l1, l2, l3] }
measurements:
  data: { type: import, file: $name.dat, ensemble: $name }
results:
  m_$l: { for: { l: $lights }, type: mass, of: data, channel: $l, range: $fit }
`;

const PAPER = `
vars: { fit: [6, 12], form: p + q * x + c * a^2 }
studies:
  A: { study: pions.yaml, vars: { name: A, fit: $fit } }
  B: { study: pions.yaml, vars: { name: B, fit: $fit } }
variants:
  late: { fit: [8, 12] }
  linear: { form: p + q * x + c * a }
results:
  limit:
    type: curve
    model: $form
    parameters: { p: 0, q: 1, c: 1 }
    points:
      - for:
          E: [{ name: A, a: 0.2 }, { name: B, a: 0.1 }]
          q: [{ name: l1, x: 0.3 }, { name: l2, x: 0.4 }, { name: l3, x: 0.5 }]
        x: $(q.x)
        a: $(E.a)
        y: $(E.name).m_$(q.name)
    at: { x: 0.35, a: 0 }
  final: { type: systematic, of: limit, variants: [late, linear] }
`;

/** Two ensembles of made-up data. */
function smallProject(t) {
  const dataOf = (name) => ['l1', 'l2', 'l3'].map((tag) => tagged(rowsOf(name + tag, 60, { T: 24 }), tag)).join('');
  return createProject(t, { 'pions.yaml': PIONS, 'paper.yaml': PAPER, 'A.dat': dataOf('A'), 'B.dat': dataOf('B') });
}

test('a project runs, and gives the same when it is expanded, or from the library', async (t) => {
  const { json, zedtwo, write, path } = smallProject(t);
  const first = await json('run', 'paper.yaml');
  t.like(ran(first), { import: 2, fit: 12, curve: 3, systematic: 1 });
  write('expanded.yaml', (await zedtwo('expand', 'paper.yaml')).stdout);
  const expanded = await json('run', 'expanded.yaml');
  t.deepEqual([ran(expanded), expanded.results.final.variants], [{}, first.results.final.variants]);
  const { results } = await run(path('paper.yaml'), { set: { fit: [8, 12] }, only: ['limit'], say() {} });
  t.is(results.limit.value, first.results.final.variants.late.value);
});

test('a run with --set is another study to gc and diff', async (t) => {
  const { json, zedtwo } = smallProject(t);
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
  const { start, read, write } = smallProject(t);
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
