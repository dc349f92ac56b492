/** Locks, bundles and crates, used without their input files. */
import test from 'ava';
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { parse } from 'yaml';
import { createProject, ran } from '../../support/cli.js';
import { expression, external } from '../../support/derived.js';
import { nersc } from '../../support/gauge-files.js';
import { importedStudy, writeCorrelator } from '../../support/imported.js';
import { fixture } from '../../support/pin.js';
import { normPlugin, withNorm } from '../../support/plugin.js';
import { filesIn, pionProject, snapshot, tinyField } from '../../support/store.js';

const digestsOf = ({ results }) => Object.entries(results).map(([name, { artifact }]) => [name, artifact]);

function edit(project, name, change) {
  const study = parse(project.read(name));
  change(study);
  project.write(name, study);
}

async function succeed(t, project, ...words) {
  const done = await project.zedtwo(...words);
  t.is(done.status, 0, done.stderr);
  return done;
}

/** Another project, into which the bundle of `study` has been unpacked. */
async function readerOf(t, author, study, ...options) {
  await succeed(t, author, 'export', study, '--format', 'bundle', '--out', 'all.tar', ...options);
  const reader = createProject(t);
  const imported = await reader.json('import', author.path('all.tar'), '--unpack', '.');
  return { ...reader, imported };
}

function writeCorrelators(project, stem, mass) {
  for (let trajectory = 0; trajectory < 8; trajectory++)
    writeCorrelator(project, `${stem}.${trajectory}`, mass, trajectory);
}

test.serial('with gauge files and weights on tape, new selections and channels give what they gave', async (t) => {
  const project = pionProject(t, { count: 4 });
  project.write('w.dat', '10 1.1\n20 0.9\n30 1.3\n40 0.8\n');
  project.edit((study) => {
    study.ensemble.weights = 'w.dat';
    study.results = { all: { type: 'correlator', of: 'pion', t: 2 } };
  });
  await project.run();
  await project.json('lock', 'study.yaml');
  const lock = project.read('study.lock');
  t.deepEqual(
    JSON.parse(lock).files.map(({ trajectory }) => trajectory),
    [10, 20, 30, 40, undefined],
  );
  project.edit(({ measurements, results }) => {
    measurements.mid = { ...measurements.pion, channels: ['midpoint'] };
    results.some = { ...results.all, trajectories: [10, 20, 40] };
  });
  const twin = createProject(t);
  fs.cpSync(project.folder, twin.folder, { recursive: true });

  for (const name of ['cfg', 'w.dat']) fs.rmSync(project.path(name), { recursive: true });
  await project.json('gc', '--older-than', 0);
  const report = await project.run();
  t.deepEqual(digestsOf(report), digestsOf(await twin.json('run', 'study.yaml')));
  t.notRegex(report.warnings.join(), /vanished|missing|lock/);
  await project.json('lock', 'study.yaml');
  t.is(project.read('study.lock'), lock);

  await project.json('gc', '--max-size', '60k');
  project.edit(({ quarks }) => (quarks.l.mass = 0.1));
  const named = new RegExp(`cfg/lat\\.10 \\(digest ${JSON.parse(lock).files[0].digest}\\)`);
  t.regex((await project.json('plan', 'study.yaml')).warnings.join(), named);
  const before = snapshot(project.store);
  for (const options of [[], ['--executor', 'slurm', '--dry-run']]) {
    const { status, stderr } = await project.zedtwo('run', 'study.yaml', ...options);
    t.is(status, 2);
    t.regex(stderr, named);
  }
  t.deepEqual(snapshot(project.store), before);
});

test.serial('a locked file with other content is used, with a warning until it is locked again', async (t) => {
  const project = pionProject(t);
  await project.json('lock', 'study.yaml');
  await project.run();
  fs.rmSync(project.path('cfg/lat.30'));
  project.write('cfg/lat.10', nersc(tinyField(99)));
  const changed = await project.run();
  t.like(ran(changed), { load: 1, invert: 1 });
  t.regex(changed.warnings.join(), /cfg\/lat\.10 has other content than the lock/);
  fs.renameSync(project.path('cfg/lat.10'), project.path('aside'));
  t.regex((await project.json('plan', 'study.yaml')).warnings.join(), /last run read other content from cfg\/lat\.10/);
  fs.renameSync(project.path('aside'), project.path('cfg/lat.10'));
  await project.json('lock', 'study.yaml');
  fs.rmSync(project.path('cfg/lat.10'));
  const again = await project.run();
  t.deepEqual([ran(again), digestsOf(again)], [{}, digestsOf(changed)]);
  t.notRegex(again.warnings.join(), /lock/);
});

test.serial('an import is not read in part, and a file that was never locked cannot be', async (t) => {
  const project = createProject(t, { 'study.yaml': importedStudy() });
  writeCorrelators(project, 'c', 0.5);
  await project.json('lock', 'study.yaml');
  fs.rmSync(project.path('c.3'));
  t.regex((await project.zedtwo('run', 'study.yaml')).stderr, /needs an absent file: \S*c\.3 \(digest/);
  writeCorrelator(project, 'c.5', 0.6, 5);
  t.regex((await project.zedtwo('run', 'study.yaml')).stderr, /c\.5 is new, changed or missing.* c\.3 \(digest/);

  const gauge = pionProject(t);
  gauge.edit(({ ensemble }) => (ensemble.trajectories = [10, 20, 40]));
  const { status, stderr } = await gauge.zedtwo('lock', 'study.yaml');
  t.deepEqual([status, fs.existsSync(gauge.path('study.lock'))], [2, false]);
  t.regex(stderr, /lat\.40: there is no such file/);
});

test.serial('an absent file that the study left out is still known, and is missed once it is wanted', async (t) => {
  const project = createProject(t, { 'study.yaml': importedStudy({ except: '0-1' }) });
  writeCorrelators(project, 'c', 0.5);
  const { warnings } = await project.json('run', 'study.yaml');
  await project.json('lock', 'study.yaml');
  for (const name of fs.readdirSync(project.folder)) if (name.startsWith('c.')) fs.rmSync(project.path(name));
  t.deepEqual((await project.json('run', 'study.yaml')).warnings, warnings);
  project.write('study.yaml', importedStudy());
  const { status, stderr } = await project.zedtwo('run', 'study.yaml');
  t.is(status, 2);
  t.regex(stderr, /c\.0 is new, changed or missing/);
});

test.serial('a reader finds that two studies share their data, and can use all that was computed', async (t) => {
  const author = createProject(t, { 'fits/a.yaml': importedStudy(), 'copy/b.yaml': importedStudy({}, [2, 4]) });
  for (const stem of ['fits/c', 'copy/c']) writeCorrelators(author, stem, 0.5);
  writeCorrelators(author, 'fits/k', 0.8);
  edit(author, 'fits/a.yaml', ({ measurements }) => (measurements.k = { type: 'import', file: 'k.{trajectory}' }));
  const results = { a: external('../fits/a.yaml', 'm'), b: external(author.path('copy/b.yaml'), 'm') };
  author.write('paper/paper.yaml', { results });
  fs.mkdirSync(author.path('.zedtwo'));
  for (const study of ['fits/a.yaml', 'paper/paper.yaml']) await author.json('run', study);
  const reader = await readerOf(t, author, 'paper/paper.yaml');

  const refit = (project) => {
    edit(project, 'fits/a.yaml', ({ results }) => (results.mK = { ...results.m, of: 'k', bin: 2 }));
    edit(project, 'paper/paper.yaml', ({ results }) => {
      results.difference = expression('a - b');
      results.mK = external('../fits/a.yaml', 'mK');
    });
    return project.json('run', 'paper/paper.yaml');
  };
  const expected = await refit(author);
  fs.rmSync(author.folder, { recursive: true });
  await reader.json('gc', '--older-than', 0);
  t.deepEqual(digestsOf(await refit(reader)), digestsOf(expected));
});

test.serial('an imported flow with weights is refitted without its files', async (t) => {
  const configurations = [0, 1, 2, 3, 4, 5];
  const rowsOf = (n) => [1, 2, 3, 4, 5, 6].map((k) => `${n} ${k / 2} ${0.08 * k * (1 + Math.sin(n) / 50)}\n`);
  const columns = { trajectory: 1, flowTime: 2, t2Clover: 3 };
  const author = createProject(t, {
    'flow.txt': configurations.flatMap(rowsOf).join(''),
    'w.dat': configurations.map((n) => `${n} ${1 + n / 10}\n`).join(''),
    'study.yaml': {
      measurements: { flow: { type: 'import', file: 'flow.txt', columns, weights: 'w.dat' } },
      results: { t0: { type: 'flow-scale', of: 'flow' } },
    },
  });
  await author.json('run', 'study.yaml');
  const refit = async (project) => {
    edit(project, 'study.yaml', ({ results }) => (results.t0.trajectories = [0, 2, 3, 5]));
    return digestsOf(await project.json('run', 'study.yaml'));
  };
  const reader = await readerOf(t, author, 'study.yaml');
  t.deepEqual(await refit(reader), await refit(author));
  await succeed(t, reader, 'report', 'study.yaml');
});

test.serial('a crate of a project with vars, variants and --set runs by the commands of its README', async (t) => {
  const author = createProject(t, {
    'one ensemble.yaml': {
      vars: { stem: 'none', fit: [1, 4] },
      ...importedStudy({ file: '$(stem).{trajectory}' }, '$fit'),
    },
    'paper.yaml': {
      title: '<b>Masses</b>',
      vars: { coarse: 'none', fit: [1, 4] },
      studies: {
        A: { study: 'one ensemble.yaml', vars: { stem: '$coarse', fit: '$fit' } },
        B: { study: 'one ensemble.yaml', vars: { stem: 'b', fit: '$fit' } },
      },
      variants: { late: { fit: [2, 4] }, other: { coarse: 'other' } },
      results: {
        ratio: expression('A.m / B.m'),
        final: { type: 'systematic', of: 'ratio', variants: ['late', 'other'] },
      },
    },
  });
  for (const [stem, mass] of Object.entries({ a: 0.5, b: 0.4, other: 0.52 })) writeCorrelators(author, stem, mass);
  const set = ['--set', 'coarse=a'];
  await author.json('run', 'paper.yaml', ...set);
  const reader = createProject(t);
  await succeed(t, author, 'export', 'paper.yaml', '--format', 'ro-crate', '--out', reader.folder, ...set);
  t.is(JSON.parse(reader.read('one ensemble.lock')).files.length, 24);
  t.deepEqual(
    filesIn(reader.folder).filter((path) => fs.readFileSync(path, 'latin1').includes(author.folder)),
    [],
  );

  const readme = reader.read('README.md');
  t.true(readme.includes(`zedtwo ${(await author.zedtwo('--version')).stdout.trim()}`) && !readme.includes('<b>'));
  await reader.json('gc', '--older-than', 0);
  const commands = [...readme.matchAll(/^zedtwo ((?:run|report|why) .*)/gm)].map(([, words]) =>
    words.replaceAll("'", '').split(' '),
  );
  t.is(commands.length, 3);
  for (const words of commands) await succeed(t, reader, ...words);
  const refit = async (project) => digestsOf(await project.json('run', 'paper.yaml', ...set, '--set', 'fit=[1, 3]'));
  t.deepEqual(await refit(reader), await refit(author));
});

test.serial('a plug-in comes with its bundle, and runs only when it is named', async (t) => {
  const files = normPlugin(2);
  files['norm.mjs'] += "(await import('node:fs')).writeFileSync('loaded', '');\n";
  const author = createProject(t, { ...files, 'study.yaml': withNorm() });
  const plugin = ['--plugin', 'norm.mjs'];
  await author.json('run', 'study.yaml', ...plugin);
  const reader = await readerOf(t, author, 'study.yaml', '--from', 'correlators', ...plugin);
  t.deepEqual(reader.imported.plugins, ['norm.mjs']);
  t.regex((await reader.zedtwo('run', 'study.yaml')).stderr, /add --plugin/);
  t.false(fs.existsSync(reader.path('loaded')));
  t.deepEqual(ran(await reader.json('run', 'study.yaml', ...plugin)), {});
});

test.serial("a bundle that cannot be unpacked leaves the user's folder as it was", async (t) => {
  const project = createProject(t, { 'study.yaml': importedStudy(), 'mine/study.yaml': 'mine' });
  writeCorrelators(project, 'c', 0.5);
  await project.json('run', 'study.yaml');
  await succeed(t, project, 'export', 'study.yaml', '--format', 'bundle', '--out', 'good.tar');
  const conflict = await project.zedtwo('import', 'good.tar', '--unpack', 'mine');
  t.is(conflict.status, 2);
  t.regex(conflict.stderr, /^mine\/study\.yaml: this is there already/);
  t.deepEqual(fs.readdirSync(project.path('mine')), ['study.yaml']);

  fs.mkdirSync(project.path('open'));
  execFileSync('tar', ['xf', '../good.tar'], { cwd: project.path('open') });
  fs.appendFileSync(project.path('open/project/study.yaml'), '# edited\n');
  execFileSync('tar', ['cf', '../edited.tar', '.'], { cwd: project.path('open') });
  const edited = await project.zedtwo('import', 'edited.tar', '--unpack', 'new/folder');
  t.regex(edited.stderr, /"study\.yaml" in it is not as its manifest says; nothing was imported/);
  t.false(fs.existsSync(project.path('new')));
});

test.serial('a bundle of an earlier release unpacks, and says that it has no lock', async (t) => {
  const project = createProject(t);
  const { stderr } = await succeed(t, project, 'import', fixture('format-1/bundle.tar.gz'), '--unpack', 'old');
  t.regex(stderr, /wrote no locks/);
  t.is(project.read('old/study.yaml'), fs.readFileSync(fixture('format-1/study.yaml'), 'utf8'));
});
