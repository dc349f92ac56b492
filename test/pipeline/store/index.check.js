import test from 'ava';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { toCheckedJson } from '../../../dist/artifacts/checked-json.js';
import { openStore } from '../../../dist/artifacts/open.js';
import { PAGE, RecordIndex } from '../../../dist/artifacts/record-index.js';
import { keyOfRecipe } from '../../../dist/artifacts/recipe.js';
import { ran, temporaryFolder } from '../../support/cli.js';
import { alter, filesIn, flipBit, pionProject, recordsIn, untilSettled } from '../../support/store.js';

test('a large study refits from its index, and gives what it gives without one', async (t) => {
  const project = pionProject(t, { count: 3, hits: 60 });
  const indexes = () => filesIn(join(project.store, 'indexes'));
  const first = await project.run();
  t.is(indexes().length, 1);

  // Damage in place is not met while the index stands for the record.
  await untilSettled(project.store);
  await project.run();
  const noise = recordsIn(project.store, 'source.noise').find(({ recipe }) => recipe.params.trajectory === 10);
  flipBit(noise.path);
  t.like(await project.zedtwo('run', 'study.yaml'), { status: 0 });
  t.true(filesIn(join(project.store, 'records')).includes(noise.path));
  t.regex((await project.zedtwo('verify')).stdout, new RegExp(noise.key));
  t.deepEqual(ran(await project.run()), { source: 1 });

  project.edit(({ results }) => (results.mPi.range = [1, 4]));
  const refit = await project.run();
  t.deepEqual(ran(refit), { fit: 1 });
  t.notDeepEqual(refit.results, first.results);

  flipBit(indexes()[0]);
  const unindexed = await project.run();
  t.deepEqual([ran(unindexed), unindexed.results], [{}, refit.results]);
  t.is(indexes().length, 1);

  project.edit(({ quarks }) => (quarks.l.mass = 0.05));
  t.like((await project.json('plan', 'study.yaml')).stages.invert, { cached: 0 });
  project.edit(({ quarks }) => (quarks.l.mass = 0.04));
  project.write('cfg/lat.10', project.read('cfg/lat.20').slice(0, 100));
  t.not((await project.zedtwo('run', 'study.yaml')).status, 0);
  project.addField(10);

  await project.json('gc', '--forget', 'study.yaml');
  t.deepEqual(indexes(), []);
});

test('only the pages before a changed step, or a record that went or was replaced, are used', (t) => {
  const store = openStore({ root: temporaryFolder(t), access: 'create' });
  const count = 3 * PAGE + 7;
  const records = Array.from({ length: count }, (_, n) => ({
    format: 1,
    recipe: { stage: 'any', version: 1, params: { n }, inputs: {} },
    output: n.toString(16).padStart(32, '0'),
    warnings: n % 400 ? [] : [`doubt ${n}`],
  }));
  for (const record of records) store.addRecord(record, { flush: false });
  const entries = records.map(({ recipe, output, warnings }) => ({ key: keyOfRecipe(recipe), output, warnings }));
  const outline = { steps: records.map((_, n) => `step ${n}`), nodes: records.map((_, n) => [n, {}]) };
  new RecordIndex(store, 'study', outline).update((n) => entries[n]);
  const known = (changes, name = 'study') => {
    const index = new RecordIndex(store, name, { ...outline, ...changes });
    return entries.flatMap((_, n) => index.entry(n) ?? []);
  };
  t.deepEqual(known(), entries.slice(0, 3 * PAGE));
  t.deepEqual(known({}, 'another'), []);
  t.is(known({ steps: outline.steps.with(2 * PAGE, 'changed') }).length, 2 * PAGE);
  t.is(known({ nodes: outline.nodes.with(PAGE - 1, [PAGE - 1, { field: 3 }]) }).length, 0);

  const pathOf = (n) => store.own.recordPath(entries[n].key);
  rmSync(pathOf(3 * PAGE - 1));
  t.is(known().length, 2 * PAGE);
  alter(pathOf(PAGE), () => toCheckedJson({ ...records[PAGE], output: 'f'.repeat(32), key: entries[PAGE].key }));
  t.is(known().length, PAGE);
});
