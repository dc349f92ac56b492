/** The project in examples/quenched takes hours. This plans it, and runs its whole analysis on tiny lattices. */
import test from 'ava';
import { readFileSync } from 'node:fs';
import { createProject } from './support/cli.js';

const read = (name) => readFileSync(new URL(`../examples/quenched/${name}`, import.meta.url), 'utf8');
const filesWith = (change) =>
  Object.fromEntries(['study.yaml', 'mesons.yaml'].map((name) => [name, change(read(name))]));

const shrink = (text) =>
  text
    .replace('[16, 16, 16, 32]', '[4, 4, 4, 32]')
    .replace('[12, 12, 12, 12]', '[4, 4, 4, 4]')
    .replace('ls: 16', 'ls: 4')
    .replace('count: 16', 'count: 8')
    .replace('thermalisation: 300, separation: 50', 'thermalisation: 40, separation: 10')
    .replace('beta: 6.0', 'beta: 5.6')
    .replace('time: 4,', 'time: 1.6,');

test('the project has as many inversions as its page says', async (t) => {
  const project = createProject(t, filesWith(String));
  const { inversions } = await project.json('plan', 'study.yaml');
  t.true(read('README.md').includes(`${inversions} inversions`));
});

test('every variant moves the results that name it, and the factors multiply as they should', async (t) => {
  t.timeout(600_000);
  const { results } = await createProject(t, filesWith(shrink)).json('run', 'study.yaml');
  const { BK, ms, ZBK, bareBK } = results;
  t.true(Math.abs(BK.value - ZBK.value * bareBK.value) < 1e-12);
  t.deepEqual(Object.keys(BK.variants), ['qslash', 'higherScale', 'laterFits', 'twoWalls', 'noLogarithm']);
  for (const { variants } of [BK, ms]) t.true(Object.values(variants).every(({ shift }) => Math.abs(shift) > 0));
});
