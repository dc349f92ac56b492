/** `why`, `list`, RO-Crates, and artifacts as other programs see them. */
import test from 'ava';
import { execFileSync } from 'node:child_process';
import { copyFileSync, statSync } from 'node:fs';
import { relative } from 'node:path';
import { openStore } from '../../../dist/artifacts/open.js';
import { benchStore } from '../../../dist/pipeline/bench/store.js';
import { gaugeField, unitField } from '../../../dist/stages/support/data/gauge-field.js';
import { createProject } from '../../support/cli.js';
import { nersc } from '../../support/gauge-files.js';
import { filesIn, pionProject, recordsIn, tinyField } from '../../support/store.js';

/** Debian's own, which has python3-h5py. */
const python = (script, ...words) => JSON.parse(execFileSync('/usr/bin/python3', ['-c', script, ...words]));

test.serial('why reaches the gauge files, from a name, a digest or a file, and after gc', async (t) => {
  const project = pionProject(t, { hits: 2 });
  project.write('cfg/lat.10', nersc(tinyField(10), { header: { ENSEMBLE_ID: 'ours\x1b[2J' } }));
  t.is((await project.zedtwo('why', 'study.yaml', 'mPi')).status, 2);
  const { results, solver } = await project.run();
  const { stdout } = await project.zedtwo('why', 'study.yaml', 'mPi');
  for (const fact of [
    /mass 0\.04/,
    /seed 1/,
    /iterations \d+/,
    /residual \d/,
    /[0-9a-f]{32} +\S+lat\.30/,
    /ENSEMBLE_ID ours/,
    /zedtwo \d/,
  ])
    t.regex(stdout, fact);
  t.true(stdout.includes(solver.backend) && !stdout.includes('\x1b') && stdout.split('\n').length < 60);

  copyFileSync(results.mPi.path, project.path('copy.h5'));
  execFileSync('h5repack', ['copy.h5', 'repacked.h5'], { cwd: project.folder });
  await project.json('gc', '--max-size', 0);
  t.deepEqual(filesIn(project.path('.zedtwo/artifacts')), []);
  const { steps } = await project.json('why', 'study.yaml', 'mPi');
  const solves = steps.filter(({ stage }) => stage === 'invert');
  t.is(
    solves.reduce((sum, { notes }) => sum + notes.iterations, 0),
    solver.iterations,
  );
  t.is(Math.max(...solves.map(({ notes }) => notes.residual)), solver.worstResidual);
  const byKey = (all) => Object.fromEntries(all.map((step) => [step.key, step]));
  for (const subject of [results.mPi.artifact.slice(0, 10), 'copy.h5', 'repacked.h5', results.mPi.path]) {
    t.deepEqual(byKey((await project.json('why', subject)).steps), byKey(steps));
  }
  t.is((await project.zedtwo('why', '0123456789ab')).status, 2);
});

test.serial('list gives inversions by ensemble, action, mass and source, with size and time', async (t) => {
  const project = pionProject(t, { hits: 2 });
  project.edit(({ ensemble, quarks, measurements }) => {
    ensemble.shift = { step: [1, 0, 0, 1], every: 10 };
    quarks.s = { mass: 0.2 };
    measurements.pion.quarks = ['s', 'l'];
  });
  await project.run();
  const { inversions, total } = await project.json('list');
  const solves = recordsIn(project.store, 'invert').filter(({ recipe }) => recipe.params.mass === 0.2);
  const row = {
    ensemble: `2×2×2×8 ${project.path('cfg')}`,
    action: { ls: 4 },
    source: 'Z2PSWall seed 1',
    computed: 6,
    files: 6,
  };
  t.like(inversions, [
    { ...row, mass: 0.04 },
    { ...row, mass: 0.2, bytes: solves.reduce((sum, { file }) => sum + statSync(file).size, 0) },
  ]);
  t.true(inversions[1].coreSeconds > 0 && inversions[1].coreSeconds < total.coreSeconds);
  t.regex((await project.zedtwo('list')).stdout, /Ls 4 M5 1\.8 +0\.2 +Z2PSWall seed 1 +6 +6 +\d+ kB/);
});

test.serial('a crate meets the requirements of RO-Crate 1.1, and its provenance is unbroken', async (t) => {
  const project = pionProject(t);
  const { results } = await project.run();
  const license = 'https://creativecommons.org/licenses/by/4.0/';
  const exportCrate = () =>
    project.zedtwo('export', 'study.yaml', '--format', 'ro-crate', '--out', 'crate', '--license', license);
  t.deepEqual([(await exportCrate()).status, (await exportCrate()).status], [0, 2]);
  const crate = JSON.parse(project.read('crate/ro-crate-metadata.json'));
  const entities = new Map(crate['@graph'].map((entity) => [entity['@id'], entity]));
  t.is(entities.size, crate['@graph'].length);
  t.like(entities.get('ro-crate-metadata.json'), {
    about: { '@id': './' },
    conformsTo: { '@id': 'https://w3id.org/ro/crate/1.1' },
  });
  const root = entities.get('./');
  t.like(root, { '@type': 'Dataset', license: { '@id': license } });
  t.true(Boolean(root.name && root.description) && Date.parse(root.datePublished) > 0);
  const nested = crate['@graph']
    .slice(1)
    .flatMap((entity) => Object.values(entity).flat())
    .filter((value) => typeof value === 'object');
  t.deepEqual(
    nested.filter((value) => Object.keys(value).length !== 1 || !entities.has(value['@id'])),
    [],
  );
  const present = filesIn(project.path('crate')).map((path) => relative(project.path('crate'), path));
  t.deepEqual([...root.hasPart.map((part) => part['@id']), 'ro-crate-metadata.json'].sort(), present.sort());

  const actions = crate['@graph'].filter((entity) => entity['@type'] === 'CreateAction');
  const originsOf = (id) => {
    const maker = actions.find(({ result }) => result[0]['@id'] === id);
    return maker ? maker.object.flatMap((input) => originsOf(input['@id'])) : [entities.get(id).name];
  };
  const origins = originsOf(`artifacts/${results.mPi.artifact}.h5`);
  for (const name of ['lat.10', 'lat.20', 'lat.30', 'mass', 'seed', 'range']) t.true(origins.includes(name), name);
});

test.serial('every artifact opens in h5dump and h5py, and says what it is', async (t) => {
  const project = pionProject(t);
  const { measurements, results } = await project.run();
  const files = filesIn(project.path('.zedtwo/artifacts'));
  for (const path of files)
    t.regex(execFileSync('h5dump', [path], { encoding: 'utf8', stdio: 'pipe', maxBuffer: 1e8 }), /ATTRIBUTE "kind"/);
  const seen = python(
    `import h5py, json, sys
files = [h5py.File(path, 'r') for path in sys.argv[1:]]
correlators = files[0]['correlators']
print(json.dumps({
  'kinds': sorted({f.attrs['kind'] for f in files}),
  'named': all(len(d.attrs['axes']) == d[...].ndim for f in files for d in f.values()),
  'axes': list(correlators.attrs['axes']), 'first': correlators[0, 0, 0]['re'].tolist(), 'value': files[1].attrs['value']}))`,
    measurements.pion.path,
    results.mPi.path,
    ...files,
  );
  const exported = (await project.json('export', 'study.yaml')).measurements.pion.channels.pseudoscalar[0];
  t.like(seen, {
    named: true,
    axes: ['trajectory', 'probe', 'channel', 't'],
    first: exported.map(([re]) => re),
    value: results.mPi.value,
  });
  t.is(seen.kinds.length, 7);
});

test.serial('a field that is written in slabs opens in h5py too', async (t) => {
  const store = openStore({ root: createProject(t).folder, access: 'create' });
  const recipe = { stage: 'example', version: 1, params: {}, inputs: {} };
  const field = { kind: 'gauge', ...gaugeField.encode(unitField([16, 16, 16, 10])) };
  const { output } = await store.add(field, (digest) => ({ recipe, output: digest }));
  const script = `import h5py, sys; print(h5py.File(sys.argv[1], 'r')['links'][...]['re'].sum())`;
  t.is(python(script, store.find(output).path), 12 * 16 ** 3 * 10);
});

test.serial("the benchmark's commands do what it times, and fields of 32³×64 are stored and read back", async (t) => {
  const figures = await benchStore({ configurations: 8, hits: 2, inversions: 1000, repeats: 1 });
  t.regex(figures.at(-1).what, /read a gauge, .* 1\.2 GB/);
  t.is(figures.length, 8);
});
