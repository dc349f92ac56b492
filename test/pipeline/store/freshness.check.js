/** Never stale, never needless. */
import test from 'ava';
import { cpSync, readFileSync, renameSync, rmSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { openStore } from '../../../dist/artifacts/open.js';
import { createProject, program, ran, temporaryFolder } from '../../support/cli.js';
import { ildgRecords, lime, nersc } from '../../support/gauge-files.js';
import { filesIn, keptIn, pionProject, recordsIn, snapshot, tinyField, untilSettled } from '../../support/store.js';

const RESPELT = `
results: { pionMass: { errors: jackknife, range: [2, 4], correlated: false, channel: pseudoscalar, of: pi, type: mass } }
binning: { size: 1 }
measurements: { pi: { channels: [pseudoscalar], momentum: [0, 0, 0], quarks: [up, up], source: z2, type: meson } }
sources: { z2: { seed: 1, hits: 1, times: [0], type: Z2PSWall } }
quarks: { up: { twist: [0, 0, 0], mass: 4e-2 } }
solver: { maxIterations: 30000, tolerance: 0.0000001 }
action: { c: 0, b: 1.0, m5: 1.80, ls: 4 }
ensemble: { files: 'copies/ckpoint.{trajectory}' }
`;

test.serial('nothing runs after a change that is incidental', async (t) => {
  const project = pionProject(t);
  const { artifact } = (await project.run()).results.mPi;
  const same = (printed) => t.deepEqual([ran(printed), Object.values(printed.results)[0].artifact], [{}, artifact]);

  utimesSync(project.path('cfg/lat.10'), 1, 1);
  same(await project.run('--jobs', 3, '--threads', 2, '--backend', 'wasm'));

  for (const n of [10, 20, 30]) cpSync(project.path(`cfg/lat.${n}`), project.path(`copies/ckpoint.${n}`));
  rmSync(project.path('cfg'), { recursive: true });
  project.write('study.yaml', RESPELT);
  same(await project.run());

  const moved = createProject(t);
  renameSync(project.folder, moved.path('elsewhere'));
  same(await moved.json('run', 'elsewhere/study.yaml'));
  t.deepEqual((await moved.json('list', '--store', 'elsewhere/.zedtwo')).studies, ['study.yaml']);

  const root = join(program, '../../../..');
  const upgraded = temporaryFolder(t);
  cpSync(join(root, 'dist'), join(upgraded, 'dist'), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(upgraded, 'node_modules'));
  writeFileSync(join(upgraded, 'package.json'), JSON.stringify({ type: 'module', version: '99.0.0' }));
  const words = [join(upgraded, 'dist/pipeline/cli/main.js'), 'run', moved.path('elsewhere/study.yaml'), '--json'];
  same(JSON.parse(execFileSync(process.execPath, words, { stdio: 'pipe' })));
});

test.serial(
  'the same links are loaded again and solve nothing; new links under an old stamp are noticed',
  async (t) => {
    const project = pionProject(t);
    await project.run();
    project.write('cfg/lat.10', nersc(tinyField(10), { header: { CREATOR: 'another' } }));
    project.write('cfg/lat.20', lime(ildgRecords(tinyField(20))));
    const path = project.path('cfg/lat.30');
    utimesSync(path, 1000, 1000);
    // Only then is a file's digest remembered.
    await untilSettled(project.path('cfg'));
    t.deepEqual(ran(await project.run()), { load: 2 });
    t.is(filesIn(project.path('.zedtwo/inputs')).length, 1);

    const before = statSync(path);
    writeFileSync(path, nersc(tinyField(31)));
    utimesSync(path, 1000, 1000);
    t.like(statSync(path), { size: before.size, mtimeMs: before.mtimeMs, ino: before.ino });
    t.like(ran(await project.run()), { load: 1, invert: 1, fit: 1 });
  },
);

test.serial('with the propagators deleted, a refit solves nothing, and a new channel just what it needs', async (t) => {
  const project = pionProject(t);
  project.edit(({ quarks, measurements }) => {
    quarks.s = { mass: 0.2 };
    measurements.eta = { ...measurements.pion, quarks: ['s', 's'] };
  });
  await project.run();
  for (const { file } of recordsIn(project.store, 'invert')) rmSync(file);
  project.edit(({ results }) => (results.longer = { ...results.mPi, range: [1, 4] }));
  t.deepEqual(ran(await project.run()), { fit: 1 });

  project.edit(({ measurements }) => (measurements.pion.channels = ['pseudoscalar', 'midpoint']));
  const { stages } = await project.run();
  t.like(stages, { invert: { ran: 3, cached: 3 }, fit: { ran: 0, cached: 2 } });
});

test.serial('a solve that comes out with other last bits leaves what followed from the first cached', async (t) => {
  const project = pionProject(t);
  const first = await project.run();
  // As if another build had made the first: its record names a digest that this build does not give.
  const [solve] = recordsIn(project.store, 'invert');
  const store = openStore({ root: project.store, access: 'change' });
  const artifact = await store.read({ digest: solve.output, path: solve.file });
  artifact.datasets.quark.data[0] *= 1 + 1e-12;
  rmSync(solve.path);
  rmSync(solve.file);
  const { output } = await store.add(artifact, (digest) => ({ ...solve, output: digest }));
  const second = await project.run();
  rmSync(store.own.artifactPath(output));

  project.edit(({ measurements }) => (measurements.mid = { ...measurements.pion, channels: ['midpoint'] }));
  const third = await project.run();
  t.deepEqual(ran(third), { invert: 1, contract: 3, collect: 1 });
  t.deepEqual(third.results, second.results);
  t.true(Math.abs(third.results.mPi.value / first.results.mPi.value - 1) < 1e-9);
  const { steps } = await project.json('why', 'study.yaml', 'mid');
  t.deepEqual(
    steps.flatMap(({ substitutes }) => substitutes ?? []),
    [{ [output]: solve.output }],
  );
  await project.json('gc');
  t.true(keptIn(project.store, 'invert').some((record) => record.output === solve.output));
});

test.serial('two files with the same links share their solves', async (t) => {
  const project = pionProject(t, { count: 1 });
  project.write('cfg/lat.20', nersc(tinyField(10), { header: { CREATOR: 'another' } }));
  project.edit((study) => Object.assign(study, { sources: { noise: { type: 'Point' } }, results: {} }));
  t.like((await project.run('--jobs', 2)).stages, {
    load: { ran: 2 },
    invert: { ran: 12, cached: 12 },
    contract: { ran: 1 },
  });
});

test.serial('plan writes nothing, and says what would run and why', async (t) => {
  const project = pionProject(t);
  const plan = () => project.json('plan', 'study.yaml');
  const before = snapshot(project.folder);
  const fresh = await plan();
  t.deepEqual(snapshot(project.folder), before);
  t.true(fresh.inversions === 3 && fresh.seconds > 0);
  await project.run();
  const bytes = filesIn(project.path('.zedtwo/artifacts')).reduce((sum, path) => sum + readFileSync(path).length, 0);
  t.true(Math.abs(fresh.bytes / bytes - 1) < 0.3);
  t.like(await plan(), { inversions: 0, seconds: 0, bytes: 0 });

  project.addField(40);
  t.deepEqual((await plan()).stages.invert.reasons[0], { reason: 'cfg/lat.40 is new or changed', count: 1 });
  rmSync(project.path('cfg/lat.40'));
  project.edit(({ quarks }) => (quarks.l.mass = 0.02));
  t.regex((await project.zedtwo('plan', 'study.yaml')).stdout, /invert +3 +0 .* quarks\.l\.mass: 0\.04 → 0\.02\n/);
});

test.serial('--only runs what its names need, and export refuses what has not run', async (t) => {
  const project = pionProject(t, { hits: 2 });
  project.edit(({ quarks, measurements }) => {
    quarks.s = { mass: 0.2 };
    measurements.eta = { ...measurements.pion, quarks: ['s', 's'] };
  });
  t.like(await project.zedtwo('run', 'study.yaml', '--only', 'mpi'), { status: 2 });
  t.is((await project.run('--only', 'mPi')).stages.invert.ran, 6);
  const refused = await project.zedtwo('export', 'study.yaml', '--format', 'json');
  t.like(refused, { status: 2, stdout: '' });
  t.regex(refused.stderr, /not computed yet: eta/);
  const { pion } = (await project.json('export', 'study.yaml', '--only', 'pion')).measurements;
  t.deepEqual(
    [pion.trajectories, pion.channels.pseudoscalar.map(({ length }) => length)],
    [
      [10, 20, 30],
      [8, 8, 8],
    ],
  );
});
