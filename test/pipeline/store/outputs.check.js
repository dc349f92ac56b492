/** The commands that write beside a study, or follow it. */
import test from 'ava';
import { symlinkSync } from 'node:fs';
import { createProject } from '../../support/cli.js';
import { importedStudy, writeCorrelator } from '../../support/imported.js';
import { keptIn, pionProject, snapshot, until } from '../../support/store.js';

test.serial('no report or converted gauge file replaces a study or its input', async (t) => {
  const project = pionProject(t);
  await project.run();
  symlinkSync('cfg/lat.10', project.path('page.html'));
  const before = snapshot(project.folder);
  const convert = (out) => ['gauge', 'convert', 'cfg/lat.20', out, '--format', 'ildg', '--force'];
  const commands = [
    ['report', 'study.yaml', '--out', 'page.html'],
    ...['study.yaml', 'cfg/lat.10', 'cfg/lat.20'].map(convert),
  ];
  for (const words of commands) t.is((await project.zedtwo(...words)).status, 2, words.join(' '));
  t.deepEqual(snapshot(project.folder), before);
});

test.serial('gc keeps the fields that an export generated', async (t) => {
  const generate = { lattice: [4, 4, 4, 4], action: 'wilson', beta: 6, count: 2, thermalisation: 2, separation: 1 };
  const project = createProject(t, { 'study.yaml': { ensemble: { generate } } });
  t.is((await project.zedtwo('export', 'study.yaml', '--format', 'nersc')).status, 0);
  await project.json('gc', '--older-than', 0);
  t.is(keptIn(project.path('.zedtwo')).length, 2);
});

test.serial('--watch follows a pattern whose files are absent, come, break and are mended', async (t) => {
  const project = createProject(t, { 'study.yaml': importedStudy() });
  const command = project.start(['run', 'study.yaml', '--watch']);
  t.teardown(() => command.child.kill());
  let said = '';
  for (const name of ['stdout', 'stderr']) command.child[name].on('data', (text) => (said += text));
  async function after(change, expected) {
    said = '';
    change();
    t.truthy(await until(command, () => new RegExp(`${expected}[^]*watching`).test(said)), expected);
  }
  await after(() => undefined, 'no file matches');
  await after(() => [1, 2, 3, 4, 5].forEach((n) => writeCorrelator(project, `c.${n}`, 0.4, n)), '5 configurations');
  await after(() => project.write('c.6', 'pion 1 2\n'), 'c\\.');
  await after(() => writeCorrelator(project, 'c.6', 0.4, 6), '6 configurations');
  t.regex(project.read('study.html'), /6 configurations/);
});

test.serial('diff finds a quark mass, a shift and a hit, each once', async (t) => {
  const project = pionProject(t);
  project.edit((study) => delete study.results);
  await project.run();
  project.edit(({ quarks, ensemble, sources }) => {
    quarks.l.mass = 0.1;
    sources.noise.hits = 2;
    ensemble.shift = { step: [1, 0, 0, 1], from: 10, every: 10 };
  });
  await project.run();
  await project.json('gc', '--max-size', 0);
  const { causes } = (await project.json('diff', 'study.yaml')).measurements.pion;
  t.like(causes, [
    { stage: 'shift', what: 'stage', before: null, trajectories: [20, 30] },
    { stage: 'invert', what: 'parameter', key: 'mass', before: 0.04, after: 0.1, count: 3 },
    { stage: 'collect', key: 'probes' },
    { stage: 'collect', what: 'inputs' },
  ]);
  t.is(causes.length, 4);
  t.regex((await project.zedtwo('diff', 'study.yaml')).stdout, /hit 1 added[^]*quarks\.l\.mass: 0\.04 → 0\.1/);
});
