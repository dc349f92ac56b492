import test from 'ava';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { readArtifactFile } from '../../../dist/artifacts/artifact-file.js';
import { digestArtifact } from '../../../dist/artifacts/digest.js';
import { FORMAT } from '../../../dist/schemas/record.js';
import { createProject, ran } from '../../support/cli.js';
import { near } from '../../support/model.js';
import { fixture } from '../../support/pin.js';
import { alter, recordsIn } from '../../support/store.js';

function copyOf(t, name) {
  const project = createProject(t);
  cpSync(fixture(name), project.folder, { recursive: true });
  return project;
}

for (const name of readdirSync(fixture('')).filter((one) => one.startsWith('format-'))) {
  test(`a store and a bundle of ${name} are read`, async (t) => {
    const project = copyOf(t, name);
    const { value, artifact } = JSON.parse(project.read('result.json'));
    t.like(await project.json('verify', '--store', 'store'), { artifacts: 11, records: 11, damaged: [] });
    t.like(await project.json('import', 'bundle.tar.gz'), { records: 11, artifacts: 5 });
    t.is((await project.json('why', artifact)).result.value, value);
  });
}

test('a store of this format needs only a refit, and one of a later format is refused', async (t) => {
  const project = copyOf(t, `format-${FORMAT}`);
  const outcome = await project.json('run', 'study.yaml', '--store', 'store');
  const { value, error } = JSON.parse(project.read('result.json'));
  // The fixture's bins and fit are of earlier versions, which gave the same value and error with another p-value.
  t.deepEqual(ran(outcome), { bin: 1, fit: 1 });
  near(t, outcome.results.mPi.value, value, 1e-12);
  near(t, outcome.results.mPi.error, error, 1e-12);
  alter(project.path('store/zedtwo-store.json'), () => `{"format":${FORMAT + 1}}\n`);
  const { status, stderr } = await project.zedtwo('run', 'study.yaml', '--store', 'store');
  t.is(status, 2);
  t.regex(stderr, /upgrade zedtwo/);
});

test('a propagator of format 2 is read whole, and is contracted with no new solve', async (t) => {
  const project = copyOf(t, 'single-precision');
  const [{ file, output }] = recordsIn(project.path('store'), 'invert');
  t.regex(readFileSync(file, 'latin1'), /\nzedtwo 0002 \w+ \w+\n$/);
  const stored = await readArtifactFile(file, output);
  for (const name of ['quark', 'midpoint']) t.is(stored.datasets[name].type, 'complex64');
  t.is(digestArtifact(stored), output);

  const outcome = await project.json('run', 'study.yaml', '--store', 'store');
  t.deepEqual(ran(outcome), { contract: 1, collect: 1 });
  const { data } = (await readArtifactFile(outcome.measurements.pion.path)).datasets.correlators;
  // They are sums of squares, and rounding moves a number by at most 6e-8 of itself.
  for (const [k, exact] of JSON.parse(project.read('double.json')).entries()) near(t, data[2 * k] / exact, 1, 1.2e-7);
});
