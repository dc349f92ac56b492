import test from 'ava';
import { TEMPLATES } from '../../../dist/pipeline/study/templates/index.js';
import { createProject } from '../../support/cli.js';
import { smallStudy } from '../../support/study.js';

/** What the shell is offered for the last word of the line. */
async function offered(t, line, files) {
  const words = ['--get-yargs-completions', 'zedtwo', ...line.split(' ')];
  const { status, stdout, stderr } = await createProject(t, files).start(words, { env: { SHELL: '/bin/bash' } }).done;
  t.deepEqual([status, stderr], [0, ''], line);
  return stdout.split('\n').filter(Boolean);
}

test('commands, and the options of one, are completed', async (t) => {
  const [commands, options] = await Promise.all([offered(t, 'ru'), offered(t, 'run study.yaml --jobs 2 --ba')]);
  for (const command of ['init', 'run', 'gauge']) t.true(commands.includes(command), command);
  t.true(options.includes('--backend'));
  t.false(options.includes('--recompute'));
  t.deepEqual(await offered(t, 'gauge '), ['info', 'convert']);
  t.deepEqual(await offered(t, 'correlators '), ['info']);
});

test('choices and templates are completed, even when half typed', async (t) => {
  t.deepEqual(await offered(t, 'run study.yaml --backend na'), ['auto', 'native', 'wasm']);
  t.deepEqual(await offered(t, 'gauge convert a b --format '), ['nersc', 'ildg']);
  t.deepEqual(await offered(t, 'init '), [...TEMPLATES.keys()]);
});

test('names come from the study on the line', async (t) => {
  const study = smallStudy({ results: { mPi: { type: 'mass', of: 'pion', range: [1, 2] } } });
  const names = ['mPi', ...Object.keys(study.measurements)];
  t.deepEqual(await offered(t, 'why study.yaml ', { 'study.yaml': study }), names);
  t.deepEqual(await offered(t, 'run --jobs 2 study.yaml --only mPi p', { 'study.yaml': study }), names);
  t.deepEqual(await offered(t, 'why missing.yaml '), []);
});

test('paths are left to the shell', async (t) => {
  t.deepEqual(await offered(t, 'run '), []);
  t.deepEqual(await offered(t, 'run study.yaml --store '), []);
});
