/** Nothing lost: kills, full disks, crashes and damage. */
import test from 'ava';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { unlessFailing } from '../../../dist/artifacts/damage.js';
import { openStore } from '../../../dist/artifacts/open.js';
import { verifyStore } from '../../../dist/artifacts/verify.js';
import { ran } from '../../support/cli.js';
import { seeded } from '../../support/gauge-files.js';
import { cutShort, digestsIn, filesIn, flipBit, keptIn, pionProject, recordsIn, until } from '../../support/store.js';

const RUN = ['run', 'study.yaml', '--json'];

async function cleanDigests(project) {
  await project.run('--store', 'clean');
  return digestsIn(project.path('clean'));
}

async function damageIn(root) {
  const damaged = [];
  const { unreadable } = await verifyStore(openStore({ root, access: 'read', onDamage: (one) => damaged.push(one) }));
  return [...damaged, ...unreadable].map(({ message }) => message);
}

const litter = ({ path }) => [...filesIn(path('.zedtwo/partial')), ...filesIn(path('.zedtwo/claims'))];

/** The workers of a command that this test started. */
function workersOf({ child: { pid } }) {
  const read = (path) => unlessFailing(() => readFileSync(path, 'utf8')) ?? '';
  const children = read(`/proc/${pid}/task/${pid}/children`).split(' ').filter(Boolean);
  return children.filter((one) => read(`/proc/${one}/cmdline`).includes('worker.js')).map(Number);
}

test.serial('after kill -9 at many moments, nothing is half written, and the end is that of a clean run', async (t) => {
  const project = pionProject(t, { count: 6, hits: 8 });
  const clean = await cleanDigests(project);
  const random = seeded(9);
  let kills = 0;
  for (let turn = 0; turn < 20; turn++) {
    const count = () => filesIn(project.path('.zedtwo/records')).length;
    const goal = count() + Math.floor(8 * random());
    const command = project.start(RUN, { detached: true });
    const writing = turn % 2 ? () => filesIn(project.path('.zedtwo/partial')).length > 0 : () => true;
    if (await until(command, () => count() > goal && writing())) {
      await sleep(10 * random());
      // The whole group; or only the run, whose workers must then end by themselves.
      if (command.child.exitCode === null) process.kill(turn % 3 ? -command.child.pid : command.child.pid, 'SIGKILL');
    }
    if ((await command.done).signal === 'SIGKILL') kills++;
    t.deepEqual(await damageIn(project.store), []);
  }
  t.true(kills >= 10);
  await project.run();
  t.deepEqual(digestsIn(project.store), clean);
  await project.json('gc');
  t.deepEqual(litter(project), []);
});

test.serial('Ctrl-C keeps all that finished', async (t) => {
  const project = pionProject(t, { count: 4, hits: 8 });
  const command = project.start(RUN, { detached: true });
  await until(command, () => keptIn(project.store, 'invert').length >= 3);
  process.kill(-command.child.pid, 'SIGINT');
  const { status, stdout, stderr } = await command.done;
  t.deepEqual([status, stdout], [130, '']);
  t.notRegex(stderr, /\n +at |failed|trying again/);
  t.deepEqual(litter(project), []);
  const kept = keptIn(project.store, 'invert').length;
  t.true(kept >= 3 && kept < 32);
  t.like((await project.run()).stages.invert, { ran: 32 - kept, cached: kept });
});

test.serial('a worker that crashes is replaced', async (t) => {
  const project = pionProject(t, { hits: 4 });
  const clean = await cleanDigests(project);
  const command = project.start([...RUN, '--jobs', 1]);
  process.kill(await until(command, () => workersOf(command)[0]), 'SIGKILL');
  const { status, stderr } = await command.done;
  t.is(status, 0);
  t.regex(stderr, /its worker .*; trying again/);
  t.deepEqual(digestsIn(project.store), clean);
});

test.serial('a file-size limit stops the run with a clear message, and the next resumes', async (t) => {
  const project = pionProject(t);
  const clean = await cleanDigests(project);
  for (const bytes of [100, 20_000]) {
    const { status, stderr } = await project.start(RUN, { through: ['prlimit', `--fsize=${bytes}`] }).done;
    t.is(status, 1);
    t.regex(stderr, /\.zedtwo: cannot write to the store/);
    t.notRegex(stderr, /\n +at |HDF5-DIAG/);
    t.deepEqual([await damageIn(project.store), litter(project)], [[], []]);
  }
  await project.run();
  t.deepEqual(digestsIn(project.store), clean);
});

const canMount = spawnSync('unshare', ['--map-root-user', '--mount', 'true']).status === 0;

(canMount ? test.serial : test.skip)('a disk that is really full loses nothing that had finished', async (t) => {
  const project = pionProject(t, { hits: 4 });
  const clean = await cleanDigests(project);
  mkdirSync(project.path('small'));
  // The file system is seen only by the command, and goes with it.
  const script = 'mount -t tmpfs -o size=400k none small && "$@"; status=$?; cp -a small .zedtwo; exit $status';
  const through = ['unshare', '--map-root-user', '--mount', 'sh', '-c', script, 'sh'];
  const { status, stderr } = await project.start([...RUN, '--store', 'small'], { through }).done;
  t.is(status, 1);
  t.regex(stderr, /cannot write to the store \(.*no space left/i);
  t.deepEqual([await damageIn(project.store), litter(project)], [[], []]);
  const kept = keptIn(project.store, 'invert').length;
  t.true(kept > 0 && kept < 12);
  t.is((await project.run()).stages.invert.ran, 12 - kept);
  t.deepEqual(digestsIn(project.store), clean);
});

test.serial('a solve that does not converge stores nothing, and a higher limit then finishes', async (t) => {
  const project = pionProject(t);
  project.edit((study) => (study.solver = { maxIterations: 2 }));
  const { status, stdout, stderr } = await project.zedtwo(...RUN);
  t.is(status, 1);
  t.regex(stderr, /failed: invert, trajectory 30/);
  t.like(JSON.parse(stdout).stages.invert, { ran: 0, failed: 3 });
  t.deepEqual(recordsIn(project.store, 'invert'), []);
  project.edit((study) => delete study.solver);
  t.like((await project.run()).stages, { load: { ran: 0 }, invert: { ran: 3 } });
});

test.serial('what is damaged is reported, set aside and remade, and never served', async (t) => {
  const project = pionProject(t);
  const first = await project.run();
  const one = (stage) => recordsIn(project.store, stage)[0];
  const damaged = [one('invert').file, first.results.mPi.path, first.measurements.pion.path, one('load').path];
  damaged.forEach((path, place) => (place % 2 ? cutShort : flipBit)(path));
  t.is((await project.zedtwo('export', 'study.yaml')).status, 2);
  project.edit(({ measurements }) => (measurements.mid = { ...measurements.pion, channels: ['midpoint'] }));
  const { status, stdout, stderr } = await project.zedtwo(...RUN);
  t.is(status, 0);
  for (const path of damaged) t.true(stderr.includes(`${path}: damaged`));
  t.is(filesIn(project.path('.zedtwo/damaged')).length, 4);
  t.deepEqual(ran(JSON.parse(stdout)), { load: 1, invert: 1, contract: 3, collect: 2, fit: 1 });
  t.deepEqual(JSON.parse(stdout).results, first.results);
});

test.serial('verify finds all damage, and --recompute a record that a stage does not bear out', async (t) => {
  const project = pionProject(t);
  await project.run();
  const sound = await project.json('verify', '--recompute', 100);
  t.deepEqual(
    [sound.damaged, sound.recomputed.length, sound.recomputed.filter(({ problem }) => problem)],
    [[], 15, []],
  );

  const [solve, other] = recordsIn(project.store, 'invert');
  rmSync(solve.path);
  openStore({ root: project.store, access: 'change' }).addRecord({ ...solve, output: other.output });
  const wrong = await project.zedtwo('verify', '--recompute', 100);
  t.is(wrong.status, 1);
  t.regex(wrong.stdout, /15 stages recomputed, 1 different/);

  const all = filesIn(project.store);
  const random = seeded(4);
  all.forEach((path, place) => (place % 2 || path.endsWith('store.json') ? cutShort : flipBit)(path, random()));
  const { status, stdout } = await project.zedtwo('verify', '--json');
  t.is(status, 1);
  t.deepEqual(
    JSON.parse(stdout)
      .damaged.map(({ path }) => path)
      .sort(),
    all.sort(),
  );
  t.is((await project.zedtwo('gc')).status, 1);
  t.is((await project.run()).stages.invert.ran, 3);
  t.deepEqual((await project.json('verify')).damaged, []);
});

test.serial("runs on one store, with gc among them, all end well and repeat none of each other's solves", async (t) => {
  const project = pionProject(t, { count: 6, hits: 6 });
  const clean = await cleanDigests(project);
  mkdirSync(project.path('.zedtwo/records'), { recursive: true });
  let running = true;
  const runs = Promise.all([1, 2, 3].map(() => project.run('--jobs', 1))).finally(() => (running = false));
  for (let turn = 0; running && turn < 50; turn++) await project.json('gc');
  const printed = await runs;
  t.is(
    printed.reduce((sum, { stages }) => sum + stages.invert.ran, 0),
    36,
  );
  t.is(new Set(printed.map(({ results }) => results.mPi.artifact)).size, 1);
  t.deepEqual(digestsIn(project.store), clean);
  t.is(keptIn(project.store, 'invert').length, 36);
});
