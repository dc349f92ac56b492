/** What `gc` keeps, whichever way a study is reached or changed. */
import test from 'ava';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { toCheckedJson } from '../../../dist/artifacts/checked-json.js';
import { digestText } from '../../../dist/artifacts/digest.js';
import { openStore } from '../../../dist/artifacts/open.js';
import { run } from '../../../dist/pipeline/index.js';
import { BUILT_IN } from '../../../dist/pipeline/kinds/index.js';
import { findClusterRun } from '../../../dist/pipeline/slurm/status.js';
import { parseDuration } from '../../../dist/pipeline/units.js';
import { collectGarbage } from '../../../dist/pipeline/upkeep/gc.js';
import { createProject } from '../../support/cli.js';
import { importedStudy as study, writeCorrelator } from '../../support/imported.js';
import { alter, filesIn } from '../../support/store.js';

const DAY = 86_400;

/** Imports stand in for solves here: `gc` treats all artifacts alike. */
function place(t) {
  const project = createProject(t);
  const { path } = project;
  return {
    ...project,
    data(folder, mass) {
      for (let n = 1; n <= 6; n++) writeCorrelator(project, `${folder}/c.${n}`, mass, n);
    },
    link(target, name) {
      fs.mkdirSync(dirname(path(name)), { recursive: true });
      fs.symlinkSync(path(target), path(name));
    },
    async run(name, options) {
      const outcome = await run(path(name), { say() {}, ...options });
      const files = [outcome.measurements, outcome.results]
        .flatMap(Object.values)
        .map((one) => fs.realpathSync(one.path));
      return { ...outcome, isKept: () => files.every((file) => fs.existsSync(file)) };
    },
    gc: (store, options = {}) =>
      collectGarbage(openStore({ root: path(store), access: 'change' }), {
        ...options,
        kinds: BUILT_IN,
        forget: options.forget?.map((name) => path(name)),
      }),
  };
}

/** Rewrites a store's registrations. */
function rewrite(store, change) {
  for (const path of filesIn(join(store, 'studies')))
    alter(path, (bytes) => toCheckedJson(change(JSON.parse(bytes).content)));
}

const LAYOUTS = {
  'stores that are links to one': ({ path, write, link }) => {
    fs.mkdirSync(path('store'));
    for (const folder of 'ab') (write(`${folder}/study.yaml`, study()), link('store', `${folder}/.zedtwo`));
    return ['a/study.yaml', 'b/study.yaml', 'b/.zedtwo'];
  },
  'files that are links to one': ({ path, write, link }) => {
    fs.mkdirSync(path('.zedtwo'));
    write('template.yaml', study());
    for (const folder of 'ab') link('template.yaml', `${folder}/study.yaml`);
    return ['a/study.yaml', 'b/study.yaml', '.zedtwo'];
  },
  'folders that are links to one, with data above them': ({ path, write, link }) => {
    fs.mkdirSync(path('.zedtwo'));
    write('common/study.yaml', study({ file: '../c.{trajectory}' }));
    for (const folder of 'ab') link('common', `${folder}/analysis`);
    return ['a/analysis/study.yaml', 'b/analysis/study.yaml', '.zedtwo'];
  },
};

for (const [name, lay] of Object.entries(LAYOUTS)) {
  test.serial(`two studies are kept apart: ${name}`, async (t) => {
    const here = place(t);
    here.data('a', 0.4);
    here.data('b', 0.5);
    const [first, second, store] = lay(here);
    const a = await here.run(first);
    const b = await here.run(second);
    t.is((await here.gc(store, { olderThan: 0 })).freed, 0);
    await here.gc(store, { forget: [second] });
    t.deepEqual([a.isKept(), b.isKept()], [true, false]);
  });
}

test.serial('one study is registered once, by whichever path, and after its project has moved', async (t) => {
  const here = place(t);
  here.data('a', 0.4);
  here.write('a/study.yaml', study());
  here.link('a', 'shortcut');
  fs.symlinkSync('study.yaml', here.path('a/latest.yaml'));
  for (const name of ['a/study.yaml', 'shortcut/study.yaml', 'a/latest.yaml']) await here.run(name);
  fs.renameSync(here.path('a'), here.path('moved'));
  t.notRegex((await here.run('moved/study.yaml')).warnings.join(), /vanished/);
  t.like(await here.gc('moved/.zedtwo', { olderThan: 0 }), { freed: 0, studies: ['study.yaml'] });
  t.like(await here.gc('moved/.zedtwo', { forget: ['moved/latest.yaml'] }), { kept: 0, studies: [] });
});

test.serial('status and cancel find the jobs of one study by any path, and never those of another', (t) => {
  const here = place(t);
  const [first, second] = LAYOUTS['stores that are links to one'](here);
  here.link('a', 'shortcut');
  const find = (name, store) => findClusterRun(here.path(name), store && here.path(store));
  const submitted = find(first).next();
  submitted.writeOrder({ graph: 'g' }, {});
  for (const found of [find('shortcut/study.yaml'), find(first, 'store'), find(first, 'b/.zedtwo')])
    t.like(found, { number: 1, jobName: submitted.jobName });
  t.is(find(second).number, 0);
  t.not(find(second).jobName, submitted.jobName);
});

test.serial('a store that is moved beside a study of the same name keeps both', async (t) => {
  const here = place(t);
  for (const [folder, mass] of Object.entries({ a: 0.4, b: 0.5 })) {
    here.data(folder, mass);
    here.write(`${folder}/study.yaml`, study());
  }
  await here.run('a/study.yaml');
  fs.renameSync(here.path('a/.zedtwo'), here.path('b/.zedtwo'));
  await t.throwsAsync(here.gc('b/.zedtwo', { forget: ['b/study.yaml'] }), { name: 'Refusal' });
  await here.run('b/study.yaml');
  const studies = [here.path('a/study.yaml'), 'study.yaml'];
  t.like(await here.gc('b/.zedtwo', { olderThan: 0 }), { freed: 0, studies });
});

test.serial('a name that two studies shared in release 0.1 goes only to the one that it describes', async (t) => {
  const here = place(t);
  here.data('a', 0.4);
  here.data('b', 0.5);
  const [first, second, store] = LAYOUTS['stores that are links to one'](here);
  const a = await here.run(first);
  rewrite(here.path(store), ({ format, spec, outline }) => ({
    format,
    name: 'study.yaml',
    spec,
    outline,
    earlier: [],
  }));
  const [filed] = filesIn(here.path('store/studies'));
  fs.renameSync(filed, join(dirname(filed), `${digestText('study.yaml')}.json`));

  await t.throwsAsync(here.gc(store, { forget: [second] }), { name: 'Refusal' });
  t.like(await here.gc(store, { forget: [first], dryRun: true }), { kept: 0 });
  await here.run(second);
  t.like(await here.gc(store, { forget: [second], olderThan: 0 }), { studies: ['study.yaml'] });
  t.true(a.isKept());
  fs.rmSync(here.path('a/c.6'));
  t.regex((await here.run(first)).warnings.join(), /vanished .*c\.6/);
  t.like(await here.gc(store, { olderThan: 0 }), { freed: 0, studies: ['a/study.yaml'] });
});

test.serial('an earlier version is kept for 30 days from when it was replaced', async (t) => {
  const here = place(t);
  const age = (days) =>
    rewrite(here.path('.zedtwo'), ({ until, ...rest }) => ({
      ...rest,
      until: until && new Date(Date.parse(until) - 1000 * DAY * days).toISOString(),
    }));
  const runOn = (changes, range) => (here.write('study.yaml', study(changes, range)), here.run('study.yaml'));
  here.data('.', 0.4);
  const first = await runOn({});
  age(100);
  const refit = await runOn({}, [2, 4]);
  age(20);
  const last = await runOn({ trajectories: [1, 2, 3, 4] }, [2, 4]);
  const kept = async (options) => (await here.gc('.zedtwo', options), [first, refit, last].map((one) => one.isKept()));
  t.deepEqual(await kept(), [true, true, true]);
  age(15);
  t.deepEqual(await kept({ olderThan: 40 * DAY }), [true, true, true]);
  t.deepEqual(await kept(), [false, true, true]);
  t.deepEqual(await kept({ olderThan: 0 }), [false, false, true]);
  t.is(filesIn(here.path('.zedtwo/studies')).length, 1);
});

test.serial('a run of a part leaves the rest of the study current', async (t) => {
  const here = place(t);
  here.data('.', 0.4);
  here.data('other', 0.5);
  const both = study();
  both.measurements.d = { type: 'import', file: 'other/c.{trajectory}' };
  here.write('study.yaml', both);
  await here.run('study.yaml');
  await here.run('study.yaml', { only: ['d'] });
  t.is((await here.gc('.zedtwo', { olderThan: 0 })).freed, 0);
});

for (const n of [1, 3, 6]) {
  test.serial(`file ${n} of 6 is named, and its work kept, until the study leaves it out`, async (t) => {
    const here = place(t);
    here.data('.', 0.4);
    here.write('study.yaml', study());
    const whole = await here.run('study.yaml');
    fs.rmSync(here.path(`c.${n}`));
    for (const range of [
      [1, 4],
      [2, 4],
    ]) {
      here.write('study.yaml', study({}, range));
      t.regex((await here.run('study.yaml')).warnings.join('\n'), new RegExp(`vanished .*: c\\.${n}\\. `));
      await here.gc('.zedtwo', { olderThan: 0 });
      t.true(whole.isKept());
    }
    here.write('study.yaml', study({ trajectories: [1, 2, 3, 4, 5, 6].filter((one) => one !== n) }));
    t.notRegex((await here.run('study.yaml')).warnings.join('\n'), /vanished/);
    await here.gc('.zedtwo');
    t.true(whole.isKept());
    await here.gc('.zedtwo', { olderThan: 0 });
    t.false(whole.isKept());
  });
}

test.serial("a refit survives the clean-up of a colleague's store", async (t) => {
  const here = place(t);
  for (const folder of 'ab') (here.data(folder, 0.4), here.write(`${folder}/study.yaml`, study()));
  await here.run('a/study.yaml');
  const ours = await here.run('b/study.yaml', { alsoRead: [here.path('a/.zedtwo')] });
  t.is(ours.stages.fit.ran, 0);
  const artifacts = (folder) => filesIn(here.path(folder, '.zedtwo/artifacts')).map((path) => fs.readFileSync(path));
  t.deepEqual(artifacts('b'), artifacts('a'));
  fs.rmSync(here.path('a'), { recursive: true });
  t.true(ours.isKept());
});

test.serial('gc deletes what a study needs only if the answer is yes, and a run never deletes results', async (t) => {
  const here = place(t);
  here.data('.', 0.4);
  here.write('study.yaml', study());
  const first = await here.run('study.yaml');
  here.write('study.yaml', study({}, [2, 4]));
  await t.throwsAsync(here.run('study.yaml', { maxSize: 200 }), { name: 'Refusal', message: /200 B .*200G/ });
  await here.run('study.yaml', { maxSize: 5000 });
  const questions = [];
  const answering = (answer) => ({ maxSize: 200, confirm: async (question) => (questions.push(question), answer) });
  await t.throwsAsync(here.gc('.zedtwo', answering(false)), { name: 'Refusal' });
  t.true(first.isKept());
  t.like(await here.gc('.zedtwo', answering(true)), { kept: 0 });
  t.regex(questions[0], /4 files .* that studies need, .* core time to remake/);
});

test('a time needs a unit that can mean only one thing', (t) => {
  const times = { '30d': 30 * DAY, ' 1.5 Days': 1.5 * DAY, '12h': DAY / 2, '2s': 2, '45min': 2700, 0: 0, '0d': 0 };
  for (const [text, seconds] of Object.entries(times)) t.is(parseDuration(text), seconds, text);
  for (const text of ['30', '6m', '6ms', '-1d', 'd', '', '1d2h']) t.is(parseDuration(text), undefined, text);
});
