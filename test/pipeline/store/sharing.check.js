/** Shared stores, bundles, `gc` and `--max-size`. */
import test from 'ava';
import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { pack } from 'tar-stream';
import { measure } from '../../../dist/pipeline/index.js';
import { program, ran } from '../../support/cli.js';
import {
  alter,
  bytesIn,
  cutShort,
  filesIn,
  flipBit,
  keptIn,
  pionProject,
  recordsIn,
  snapshot,
  until,
} from '../../support/store.js';

const GROUP = 61_000;
const asUser = (user) => ['setpriv', `--reuid=${user}`, `--regid=${user}`, `--groups=${GROUP}`];
const [command, ...words] = [...asUser(61_001), process.execPath, program, '--version'];
const canSwitch = spawnSync(command, words).status === 0;

const addChannel = ({ measurements }) => (measurements.mid = { ...measurements.pion, channels: ['midpoint'] });

(canSwitch ? test.serial : test.skip)('two users share a group-writable store, whatever their umask', async (t) => {
  const project = pionProject(t);
  fs.chmodSync(project.folder, 0o755);
  fs.mkdirSync(project.store);
  fs.chownSync(project.store, 0, GROUP);
  fs.chmodSync(project.store, 0o770);
  const as = async (user, ...words) => {
    const home = project.path(`home-${user}`);
    fs.mkdirSync(home, { recursive: true });
    fs.chownSync(home, user, user);
    const through = [...asUser(user), 'sh', '-c', 'umask 077; exec "$@"', 'sh'];
    const { status, stdout, stderr } = await project.start([...words, '--json'], {
      through,
      env: { HOME: home, XDG_CACHE_HOME: home },
    }).done;
    t.is(status, 0, stderr);
    return JSON.parse(stdout);
  };
  await as(61_001, 'run', 'study.yaml', '--backend', 'wasm');
  project.edit(({ sources }) => (sources.noise.hits = 2));
  project.edit(addChannel);
  t.like((await as(61_002, 'run', 'study.yaml', '--backend', 'wasm')).stages.invert, { ran: 3, cached: 3 });
  t.is((await as(61_001, 'gc', '--forget', 'study.yaml')).kept, 0);
  t.deepEqual(filesIn(project.path('.zedtwo/artifacts')), []);
});

test.serial("--also-read uses a colleague's store, and never writes to it", async (t) => {
  const theirs = pionProject(t);
  const ours = pionProject(t);
  await theirs.run();
  flipBit(recordsIn(theirs.store, 'invert')[0].file);
  const before = snapshot(theirs.store);
  ours.edit(addChannel);
  t.deepEqual(ran(await ours.run('--also-read', theirs.store)), { invert: 1, contract: 3, collect: 1 });
  t.deepEqual(snapshot(theirs.store), before);
  t.is((await ours.zedtwo('run', 'study.yaml', '--also-read', 'nowhere')).status, 2);
});

test.serial('a bundle moves all of a study, or all from the correlators up', async (t) => {
  const source = pionProject(t);
  const { results } = await source.run();
  for (const [from, out, solves] of [
    ['all', 'all.tar', 0],
    ['correlators', 'small.tgz', 3],
  ]) {
    t.is((await source.zedtwo('export', 'study.yaml', '--format', 'bundle', '--from', from, '--out', out)).status, 0);
    t.regex(
      execFileSync('tar', ['tf', source.path(out)], { encoding: 'utf8' }),
      new RegExp(`${results.mPi.artifact}.h5`),
    );
    const target = pionProject(t);
    await target.json('import', source.path(out));
    t.is((await target.json('gc')).freed, 0);
    target.edit((study) => (study.results.longer = { ...study.results.mPi, range: [1, 4] }));
    t.deepEqual(ran(await target.run()), { fit: 1 });
    target.edit(addChannel);
    t.is((await target.run()).stages.invert.ran, solves);
  }
});

test.serial('import takes all of a bundle or none, and writes nowhere outside the store', async (t) => {
  const project = pionProject(t);
  await project.run();
  await project.zedtwo('export', 'study.yaml', '--format', 'bundle', '--out', 'good.tar');
  const repacked = (name, change) => {
    fs.mkdirSync(project.path(name));
    execFileSync('tar', ['xf', '../good.tar'], { cwd: project.path(name) });
    change((part) => filesIn(project.path(name, part)).sort());
    execFileSync('tar', ['cf', `../${name}.tar`, '.'], { cwd: project.path(name) });
  };
  repacked('flipped', (files) => flipBit(files('artifacts')[3]));
  repacked('record', (files) => flipBit(files('records')[3]));
  repacked('swapped', (files) => fs.copyFileSync(files('artifacts')[0], files('artifacts')[1]));
  repacked('lacking', (files) => fs.rmSync(files('artifacts')[0]));
  repacked('same', () => undefined);
  fs.copyFileSync(project.path('good.tar'), project.path('cut.tar'));
  cutShort(project.path('cut.tar'), 0.7);
  const strays = {
    above: { name: '../stray' },
    absolute: { name: project.path('stray') },
    link: { name: 'artifacts', type: 'symlink', linkname: '..' },
  };
  for (const [name, header] of Object.entries(strays)) {
    const archive = pack();
    archive.entry(header, '');
    archive.finalize();
    await fs.promises.writeFile(project.path(`${name}.tar`), archive);
  }
  const outside = () => filesIn(project.folder).filter((path) => !path.endsWith('new/zedtwo-store.json'));
  const before = outside();
  for (const name of ['flipped', 'record', 'swapped', 'lacking', 'cut', ...Object.keys(strays)]) {
    const { status, stderr } = await project.zedtwo('import', `${name}.tar`, '--store', 'new');
    t.is(status, 1, name);
    t.regex(stderr, new RegExp(`^${name}.tar: .*nothing was imported.*\n$`));
    t.deepEqual(outside(), before);
  }
  t.is((await project.zedtwo('import', 'study.yaml', '--store', 'new')).status, 2);
  t.like(await project.json('import', 'same.tar', '--store', 'new'), { records: 15, artifacts: 15 });
});

test.serial("gc keeps what registered studies need, seen or not, and leaves users' files", async (t) => {
  const project = pionProject(t);
  const away = pionProject(t);
  await project.run();
  project.edit(({ quarks }) => (quarks.l.mass = 0.1));
  await project.run();
  away.edit(({ quarks }) => (quarks.l.mass = 0.2));
  await away.run('--store', project.store);
  fs.rmSync(away.folder, { recursive: true });
  const own = ['notes.txt', 'artifacts/mine.h5', 'artifacts/00/mine.h5', 'partial/mine.part', 'damaged/mine'];
  for (const name of own) project.write(join('.zedtwo', name), 'mine');
  const masses = () => [...new Set(keptIn(project.store, 'invert').map(({ recipe }) => recipe.params.mass))].sort();

  await project.json('gc');
  t.deepEqual(masses(), [0.04, 0.1, 0.2]);
  const before = filesIn(project.folder);
  const listed = (await project.json('gc', '--older-than', 0, '--dry-run')).files.map(({ path }) => path);
  t.deepEqual(filesIn(project.folder), before);
  await project.json('gc', '--older-than', 0);
  t.deepEqual(
    filesIn(project.folder),
    before.filter((path) => !listed.includes(path)),
  );
  t.deepEqual(masses(), [0.1, 0.2]);

  t.is((await project.zedtwo('gc', '--forget', 'unknown.yaml')).status, 2);
  await project.json('gc', '--forget', away.path('study.yaml'));
  t.deepEqual(masses(), [0.1]);
  await project.json('gc', '--max-size', '60k');
  t.true(bytesIn(project.path('.zedtwo/artifacts')) <= 60_000);
  t.deepEqual(ran(await project.run()), {});
  for (const name of own) t.is(project.read(join('.zedtwo', name)), 'mine');
});

test.serial('gc keeps the solves of a gauge file that is away, or whose record is damaged', async (t) => {
  const project = pionProject(t);
  project.edit(({ ensemble }) => (ensemble.trajectories = [10, 20, 30]));
  await project.run();
  fs.rmSync(project.path('cfg/lat.20'));
  for (let turn = 0; turn < 2; turn++) t.is((await project.zedtwo('run', 'study.yaml')).status, 1);
  alter(recordsIn(project.store, 'load').find(({ trajectory }) => trajectory === 10).path, () => '');
  await project.json('gc', '--older-than', 0);
  t.is(keptIn(project.store, 'invert').length, 3);
});

test.serial('plan names a gauge file that has vanished from a pattern, and its solve outlasts gc', async (t) => {
  const project = pionProject(t);
  project.edit((study) => delete study.results);
  await project.run();
  fs.renameSync(project.path('cfg/lat.30'), project.path('aside'));
  const { stages, warnings } = await project.json('plan', 'study.yaml');
  t.regex(warnings.join(), /vanished .*cfg\/lat\.30/);
  t.deepEqual(stages.collect.reasons, [{ reason: 'cfg/lat.30 has vanished', count: 1 }]);
  await project.run();
  await project.json('gc', '--older-than', 0);
  fs.renameSync(project.path('aside'), project.path('cfg/lat.30'));
  project.edit(addChannel);
  t.deepEqual(ran(await project.run()), { contract: 3, collect: 1 });
});

test.serial(
  'gc keeps what measure made, with the solves that only it needs, until the study is forgotten',
  async (t) => {
    const project = pionProject(t);
    project.edit(({ quarks }) => (quarks.s = { mass: 0.3 }));
    await project.run();
    const contraction = {
      name: 'own',
      version: 1,
      channels: ['c'],
      contract: () => ({ c: new Float64Array(16).fill(1) }),
    };
    const request = { contraction, source: 'noise', quarks: ['l', 's'] };
    const { path } = await measure(project.path('study.yaml'), request, { say() {} });
    t.is((await project.json('gc', '--older-than', 0)).freed, 0);
    project.edit(({ quarks }) => (quarks.l.mass = 0.1));
    await project.run();
    await project.json('gc', '--older-than', 0);
    t.deepEqual(
      [...new Set(keptIn(project.store, 'invert').map(({ recipe }) => recipe.params.mass))].sort(),
      [0.1, 0.3],
    );
    t.true(fs.existsSync(path));
    t.like(await project.json('gc', '--forget', 'study.yaml'), { kept: 0, studies: [] });
  },
);

test.serial('at a terminal, gc --max-size tells the cost of what it would delete, and asks', async (t) => {
  const project = pionProject(t);
  await project.run();
  await project.json('gc', '--max-size', '40k');
  t.is(keptIn(project.store, 'invert').length, 0);
  const through = (answer) => ['sh', '-c', `echo ${answer} | script -qec "$*" /dev/null`, 'sh'];
  const answering = (answer) => project.start(['gc', '--max-size', 200], { through: through(answer) }).done;
  const before = filesIn(project.store);
  const declined = await answering('n');
  t.regex(declined.stdout, /take 3 inversions and .* of core time to remake. Go on\?/);
  t.deepEqual([declined.status, filesIn(project.store)], [2, before]);
  t.deepEqual([(await answering('y')).status, filesIn(project.path('.zedtwo/artifacts'))], [0, []]);
});

test.serial(
  '--max-size holds throughout, with propagators of ten times the cap, and each is solved once',
  async (t) => {
    const project = pionProject(t, { count: 10, hits: 3, lattice: [4, 4, 4, 8] });
    project.edit(({ quarks, measurements }) => {
      quarks.s = { mass: 0.3 };
      measurements.kaon = { ...measurements.pion, quarks: ['s', 'l'] };
    });
    const cap = (60 * 384 * 512) / 10;
    const command = project.start(['run', 'study.yaml', '--json', '--max-size', cap, '--jobs', 2]);
    const solved = new Set();
    const sizes = [];
    await until(command, () => {
      const first = filesIn(project.path('.zedtwo/artifacts'));
      const stats = first.flatMap((path) => fs.statSync(path, { throwIfNoEntry: false }) ?? []);
      sizes.push(stats.reduce((sum, { size }) => sum + size, 0));
      for (const { size, ino, mtimeMs } of stats)
        if (size > 384 * 512 && size < 576 * 512) solved.add(`${ino} ${mtimeMs}`);
    });
    const { status, stdout, stderr } = await command.done;
    t.is(status, 0, stderr);
    t.notRegex(stderr, /goes over/);
    t.is(JSON.parse(stdout).stages.invert.ran, 60);
    t.true(solved.size <= 60, `${solved.size} propagators were written`);
    const most = Math.max(...sizes);
    t.true(most <= cap && most > cap / 2, `the store reached ${most} bytes, under a cap of ${cap}`);
    t.deepEqual(ran(await project.run('--max-size', cap)), {});
  },
);
