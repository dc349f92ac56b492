/**
 * The pages of the manual whose examples solve nothing. Needs bash, sed, tar and h5py. With REWRITE=1, the pages are given the
 * output of today.
 */
import test from 'ava';
import { readFileSync } from 'node:fs';
import { createProject } from './support/cli.js';
import { follow } from './support/manual.js';

const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), 'utf8');

for (const page of ['own-data', 'archives', 'projects', 'store', 'audit', 'report', 'export'])
  test.serial(`${page}.md prints what it shows`, (t) => follow(t, `${page}.md`, createProject(t)));

// Debian's python3-h5py belongs to the system's interpreter.
test.serial('store-format.md prints what it shows', (t) =>
  follow(t, 'store-format.md', { ...createProject(t), standIns: { python3: '/usr/bin/python3' } }),
);

const example = Object.fromEntries(
  ['make-data.mjs', 'ensemble.yaml', 'paper.yaml'].map((name) => [name, read(`examples/continuum/${name}`)]),
);
const project = createProject({ teardown: (remove) => test.after.always(remove) }, example);

test.serial('continuum.md shows the files of its example, and what they print', async (t) => {
  for (const name of ['ensemble.yaml', 'paper.yaml']) t.true(read('docs/continuum.md').includes(example[name]), name);
  await follow(t, 'continuum.md', project);
});

test.serial('systematics.md prints what it shows, and its total error covers the true mass', async (t) => {
  await follow(t, 'systematics.md', project);
  const { mN } = (await project.json('run', 'paper.yaml')).results;
  t.true(Math.abs(mN.value - 0.939) < mN.error);
});
