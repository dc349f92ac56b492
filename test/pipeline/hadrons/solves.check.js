/** Solves through a stand-in for Hadrons: what is launched, what is stored, and what the other commands make of it. */
import { cpSync, readFileSync } from 'node:fs';
import test from 'ava';
import { readArtifactFile } from '../../../dist/artifacts/artifact-file.js';
import { run } from '../../../dist/pipeline/index.js';
import { ran } from '../../support/cli.js';
import { largestDifference, readColumns, standInFor } from '../../support/hadrons.js';
import { cutShort, filesIn, pionProject, recordsIn, TINY } from '../../support/store.js';

function project(t, change = () => undefined, { count = 1, hits = 1 } = {}) {
  const made = pionProject(t, { count, hits });
  made.edit((study) => {
    study.results = {};
    study.quarks.l.mass = 0.2;
    study.measurements.pion.channels = ['pseudoscalar', 'midpoint'];
    change(study);
  });
  const standIn = standInFor(made);
  return { ...made, ...standIn, viaHadrons: (...words) => made.run('--hadrons', standIn.command(), ...words) };
}

const leftOver = (store) => filesIn(store).filter((path) => /\/(scratch|logs)\//.test(path));

/** The largest difference between the correlators in two stores, relative to the largest value of each channel. */
async function disagreement({ json }, ...stores) {
  const [a, b] = await Promise.all(stores.map((store) => json('export', 'study.yaml', '--store', store)));
  const differences = Object.entries(a.measurements).flatMap(([name, { channels }]) =>
    Object.entries(channels).map(([channel, values]) =>
      largestDifference(values, b.measurements[name].channels[channel]),
    ),
  );
  return Math.max(...differences);
}

test('every kind of solve gives the same correlators, in one launch and one more for sequential solves', async (t) => {
  const made = project(
    t,
    (study) => {
      study.ensemble.shift = { start: [1, 0, 1, 3], step: [1, 1, 1, 1] };
      study.action = { ls: 4, m5: 1.8, b: 1.5, c: 0.5 };
      study.solver = { tolerance: 1e-10, deflation: { vectors: 4 } };
      study.quarks.twisted = { mass: 0.3, twist: [0.3, 0, -0.2] };
      study.sources.wall = { type: 'GFWall', times: [0] };
      study.sources.one = { type: 'Z2PSWall', times: [1] };
      study.measurements.bk = { type: 'bk', source: 'wall', quarks: ['l', 'l'], method: 'single-wall' };
      const lines = { spectator: 'l', initial: 'twisted', final: 'l', separation: 4 };
      study.measurements.form = { type: 'three-point', source: 'one', ...lines };
    },
    { hits: 13 },
  );
  const store = made.path(`a <store> & 'its' "$name"`);
  const { solver, warnings } = await made.viaHadrons('--store', store);
  const sorted = made.launches().map((files) => files.toSorted((a, b) => b - a));
  t.deepEqual(sorted, [[12, 12, 12, 2, 1], [1]]);
  t.true(solver.worstResidual > 0 && solver.worstResidual <= 1e-10);
  t.regex(warnings.join(), /solver\.deflation is not used/);
  t.deepEqual(recordsIn(store, 'deflate'), []);
  t.deepEqual(leftOver(store), []);
  made.edit((study) => delete study.solver.deflation);
  await made.run('--store', 'own');
  t.true((await disagreement(made, store, 'own')) < 1e-8);
});

test('the two engines share exact solves, and why and verify know those of Hadrons', async (t) => {
  const { run, viaHadrons, edit, launches, zedtwo, json, store } = project(t);
  await run();
  t.deepEqual(ran(await viaHadrons()), {});
  edit((study) => (study.sources.noise.hits = 3));
  t.is(ran(await viaHadrons()).invert, 2);
  t.deepEqual(launches(), [[2]]);
  t.deepEqual(ran(await run()), {});
  t.deepEqual(
    recordsIn(store, 'invert')
      .map(({ notes }) => notes.engine)
      .sort(),
    ['Hadrons', 'Hadrons', undefined],
  );
  t.regex((await zedtwo('why', 'study.yaml', 'pion')).stdout, /engine Hadrons/);
  const { recomputed } = await json('verify', '--recompute', 100);
  const checks = recomputed.filter(({ stage }) => stage === 'invert').map(({ heldTo }) => heldTo);
  t.deepEqual(checks.sort(), ['bits', 'tolerance', 'tolerance']);
});

test('a solve that falls just short is taken on to its tolerance, and stored as the study asks', async (t) => {
  const made = project(t, (study) => (study.solver = { tolerance: 1e-6, storage: 'single' }));
  await made.run('--hadrons', made.command('--fault short'));
  const [{ notes, file, output }] = recordsIn(made.store, 'invert');
  t.true(notes.furtherIterations > 0 && notes.residual <= 1e-6);
  t.is((await readArtifactFile(file, output)).datasets.quark.type, 'complex64');
  await made.run('--store', 'own');
  t.true((await disagreement(made, made.store, 'own')) < 1e-5);
});

for (const approximate of [{ tolerance: 1e-2 }, { iterations: 12 }]) {
  test(`approximate solves to ${JSON.stringify(approximate)} are never mixed between engines`, async (t) => {
    const made = project(t, (study) => (study.sources.noise.approximate = approximate), { hits: 3 });
    const { run, viaHadrons, json, store } = made;
    await run();
    cpSync(store, made.path('own'), { recursive: true });
    const { stages } = await json('plan', 'study.yaml', '--hadrons', made.command());
    t.deepEqual(stages.invert.reasons, [{ reason: 'engine: zedtwo → hadrons', count: 3 }]);
    const switched = await viaHadrons();
    t.is(ran(switched).invert, 3);
    t.regex(switched.warnings.join(), /to use the stored ones, give --hadrons none/);
    // A command that only reads follows the last run.
    const { steps } = await json('why', 'study.yaml', 'pion');
    const solves = steps.filter(({ kind }) => kind === 'propagator').map(({ stage }) => stage);
    t.deepEqual(solves.sort(), ['invert', ...Array(3).fill('invert.approximate.hadrons')]);
    await json('verify', '--recompute', 100);
    t.true((await disagreement(made, store, 'own')) < 0.05);
  });
}

test('approximate solves by Hadrons are found in another store, by a study that has never run', async (t) => {
  const made = project(t, (study) => (study.sources.noise.approximate = { tolerance: 1e-2 }), { hits: 2 });
  await made.viaHadrons('--store', 'theirs');
  const reading = ['study.yaml', '--also-read', 'theirs'];
  t.truthy((await made.json('export', ...reading)).measurements.pion);
  t.regex((await made.json('plan', ...reading)).warnings.join(), /solves are by Hadrons.*'false \{xml\}' will do/);
  t.deepEqual(ran(await made.json('run', ...reading, '--hadrons', 'false {xml}')), {});
});

test('plan counts launches and scratch space, and takes its times from the records', async (t) => {
  const { viaHadrons, addField, json, command, store } = project(t, undefined, { count: 2, hits: 2 });
  const plan = () => json('plan', 'study.yaml', '--hadrons', command());
  const first = await plan();
  t.is(first.hadrons.launches, 2);
  const sites = TINY.reduce((a, b) => a * b);
  t.true(first.hadrons.scratchBytes >= sites * (576 + 2 * 2304));
  await viaHadrons();
  addField(30);
  const times = recordsIn(store, 'invert').map(({ notes }) => notes.engineSeconds);
  const { hadrons, seconds } = await plan();
  const each = hadrons.seconds / 2;
  t.true(each > Math.min(...times) - 1e-9 && each < Math.max(...times) + 1e-9, `${each} is not among ${times}`);
  t.true(seconds > hadrons.seconds);
});

test('the profile and the library give the command too, and deleted solves return in one launch', async (t) => {
  const { write, command, launches, path, zedtwo, edit, ...made } = project(t, undefined, { hits: 3 });
  write('site.yaml', { hadrons: command() });
  await made.run('--profile', 'site.yaml', '--hadrons', 'none', '--store', 'own');
  t.deepEqual(launches(), []);
  await made.run('--profile', 'site.yaml');
  t.deepEqual(launches(), [[3]]);
  for (const stage of ['invert', 'source.noise']) for (const { file } of recordsIn(made.store, stage)) cutShort(file);
  await zedtwo('verify');
  edit((study) => (study.measurements.pion.channels = ['pseudoscalar']));
  await run(path('study.yaml'), { hadrons: command(), say: () => undefined });
  t.deepEqual(launches(), [[3], [3]]);
  const refusal = { name: 'Refusal', message: /^options\.hadrons: the command needs \{xml\}/ };
  await t.throwsAsync(run(path('study.yaml'), { hadrons: 'HadronsXmlRun' }), refusal);
});

test('a missing profile draws a warning from a local run, and stops one on Slurm', async (t) => {
  const { zedtwo } = project(t);
  const words = ['run', 'study.yaml', '--profile', 'absent.yaml'];
  const local = await zedtwo(...words);
  t.is(local.status, 0);
  t.regex(local.stderr, /^warning: \S*absent\.yaml: there is no such profile, so zedtwo's own solver is used/);
  const onSlurm = await zedtwo(...words, '--executor', 'slurm', '--dry-run');
  t.is(onSlurm.status, 2);
  t.regex(onSlurm.stderr, /absent\.yaml: there is no such file/);
  t.notRegex(onSlurm.stderr, /warning/);
});

test('two runs on one store solve nothing twice, also under a cap on its size', async (t) => {
  const { viaHadrons, launches } = project(t, undefined, { count: 3, hits: 2 });
  await Promise.all([viaHadrons('--max-size', '2M'), viaHadrons('--max-size', '2M')]);
  t.is(
    launches()
      .flat()
      .reduce((a, b) => a + b),
    6,
  );
});

test('export --format scidac has each stored solve in its column, sequential ones too', async (t) => {
  const { run, zedtwo, path, store } = project(t, (study) => {
    study.sources.noise.type = 'Z2SEMWall';
    const lines = { spectator: 'l', initial: 'l', final: 'l', separation: 4 };
    study.measurements.form = { type: 'three-point', source: 'noise', ...lines };
  });
  const exporting = () => zedtwo('export', 'study.yaml', '--format', 'scidac', '--out', 'out');
  t.like(await exporting(), { status: 2 });
  await run();
  t.like(await exporting(), { status: 0, stderr: '' });
  const index = JSON.parse(readFileSync(path('out', 'propagators.json'), 'utf8'));
  t.deepEqual(
    index.map(({ file, columns, mass }) => [file, columns, mass]),
    [
      ['l-noise-t-0-hit-0.10.bin', 4, 0.2],
      ['l-through-l-at-separation-4-noise-t-0-hit-0.10.bin', 4, 0.2],
    ],
  );
  const records = recordsIn(store, 'invert');
  for (const { file, label } of index) {
    for (const [column, values] of readColumns(path('out', file), TINY).entries()) {
      const record = records.find((one) => one.label === `${label}, column ${column}`);
      const stored = record && (await readArtifactFile(record.file, record.output));
      t.deepEqual(values, column < 4 ? stored.datasets.quark.data : new Float64Array(values.length));
    }
  }
  cutShort(records[0].file);
  await zedtwo('verify');
  t.regex((await exporting()).stderr, /warning: left out 1 of 2 propagators/);
});
