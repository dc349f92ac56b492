/** No format replaces a study or an input, or leaves stale files without a word. */
import test from 'ava';
import { linkSync, mkdirSync, symlinkSync } from 'node:fs';
import { deliver } from '../../../dist/pipeline/export/deliver.js';
import { FORMATS } from '../../../dist/pipeline/export/formats.js';
import { run } from '../../../dist/pipeline/index.js';
import { BUILT_IN } from '../../../dist/pipeline/kinds/index.js';
import { openSession } from '../../../dist/pipeline/run/session.js';
import { createProject } from '../../support/cli.js';
import { importedStudy, writeCorrelator } from '../../support/imported.js';
import { snapshot } from '../../support/store.js';

async function projectOf(t) {
  const project = createProject(t, {
    'study.yaml': importedStudy({ trajectories: [1, 2, 3, 4, 5] }),
    'other.json': JSON.stringify(importedStudy({ file: 'theirs/c.{trajectory}' })),
    'unrun.json': JSON.stringify({ ensemble: { mistyped: true } }),
  });
  for (let n = 1; n <= 6; n++) for (const name of ['c', 'theirs/c']) writeCorrelator(project, `${name}.${n}`, 0.4, n);
  await run(project.path('other.json'), { say() {} });
  const { results } = await run(project.path('study.yaml'), { say() {} });
  /** Gives what it said. */
  async function exportWith(exporter, out) {
    const said = [];
    const { write } = process.stderr;
    const { log } = console;
    [process.stderr.write, console.log] = [(text) => said.push(text), () => undefined];
    try {
      await deliver(exporter, openSession(project.path('study.yaml'), 'read', { kinds: BUILT_IN }), { out });
    } finally {
      [process.stderr.write, console.log] = [write, log];
    }
    return said.join('');
  }
  return { ...project, results, exportWith };
}

/** A new format, which knows nothing of the checks. */
const writing = (paths) => async () => ({ files: paths.map((path) => ({ path, content: () => ['new'] })) });

test.serial('nothing is written if one path leads to a study, an input or the store', async (t) => {
  const { path, folder, results, exportWith, read } = await projectOf(t);
  symlinkSync('.', path('here'));
  symlinkSync('c.2', path('soft'));
  linkSync(path('study.yaml'), path('hard'));
  const before = snapshot(folder);
  const reasons = {
    'study.yaml': /the study itself/,
    hard: /the study itself/,
    'here/c.1': /an input of the study;/,
    soft: /an input of the study;/,
    'c.6': /an input of the study;/,
    'here/c.7': /would take this for one of its files/,
    'other.json': /a study/,
    'unrun.json': /a study/,
    'theirs/c.1': /an input of the study other.json/,
    theirs: /a folder/,
    [results.m.path.slice(folder.length)]: /part of a store/,
  };
  for (const [name, message] of Object.entries(reasons))
    await t.throwsAsync(exportWith(writing([path('harmless'), path(name)])), { name: 'Refusal', message }, name);
  t.deepEqual(snapshot(folder), before);

  const json = await FORMATS.json.load();
  for (let turn = 0; turn < 2; turn++) await exportWith(json, path('out.json'));
  t.is(JSON.parse(read('out.json')).results.m.value, results.m.value);
});

test.serial('every format that writes an imported study is checked', async (t) => {
  const { path, exportWith } = await projectOf(t);
  mkdirSync(path('out'));
  for (const name of ['results.csv', 'samples.csv', 'graph.svg', 'c.5.h5']) symlinkSync('../c.1', path('out', name));
  for (const [format, out] of Object.entries({
    csv: 'out',
    samples: 'out',
    svg: 'out',
    hadrons: 'out',
    json: 'c.1',
    bundle: 'c.1',
  }))
    await t.throwsAsync(exportWith(await FORMATS[format].load(), path(out)), { message: /an input/ }, format);
});

test.serial('files of an earlier export that this one does not write are named, and no others', async (t) => {
  const { path, exportWith, write } = await projectOf(t);
  write('out/notes.txt', 'mine');
  const series = (...names) => exportWith(writing(names.map((name) => path('out', name))));
  t.is(await series('pion.1.h5', 'pion.2.h5', 'kaon.1.h5', 'lat.1', 'lat.2'), '');
  t.regex(await series('pion.1.h5'), /2 files that this export did not write: kaon.1.h5, pion.2.h5;/);
  t.regex(await series('lat.1'), /1 file that this export did not write: lat.2;/);
});
