/** Landau gauge through the command. */
import test from 'ava';
import { createProject, ran } from '../../support/cli.js';

const generate = { lattice: '4^3x4', action: 'wilson', beta: 6, count: 1, thermalisation: 5 };
const momenta = [
  [1, 1, 0, 0],
  [0, 1, 1, 0],
];

const study = (more) => ({
  ensemble: { generate },
  action: { ls: 2, m5: 1.8 },
  quarks: { l: { mass: 0.5 } },
  measurements: { npr: { type: 'vertices', quark: 'l', momenta } },
  ...more,
});

test('a fixing that does not converge stores nothing, and starts no solve', async (t) => {
  const project = createProject(t, { 'short.yaml': study({ gaugeFix: { maxIterations: 2 } }), 'study.yaml': study() });
  const { status, stderr } = await project.zedtwo('run', 'short.yaml');
  t.is(status, 1);
  t.regex(stderr, /Landau gauge fixing did not converge.*raise gaugeFix.maxIterations/);
  const stages = ran(await project.json('run', 'study.yaml'));
  t.like(stages, { generate: undefined, gaugeFix: 1, invert: 24 });
});

test('gaugeFix: false takes exported Landau-gauge files, and no others', async (t) => {
  const project = createProject(t, { 'study.yaml': study(), 'generated.yaml': study({ gaugeFix: false }) });
  t.regex((await project.zedtwo('run', 'generated.yaml')).stderr, /gaugeFix: .*needs Landau gauge/);
  for (const fields of ['landau', 'fixed']) {
    await project.zedtwo('export', 'study.yaml', '--format', 'nersc', '--fields', fields, '--out', fields);
    project.write(`${fields}.yaml`, study({ ensemble: { files: [`${fields}/study.0`] }, gaugeFix: false }));
  }
  const coulomb = await project.zedtwo('run', 'fixed.yaml');
  t.is(coulomb.status, 1);
  t.regex(coulomb.stderr, /not in Landau gauge \(θ = /);
  const landau = await project.json('run', 'landau.yaml');
  t.deepEqual(landau.warnings, []);
  t.like(ran(landau), { gaugeFix: undefined, checkGauge: 1, invert: 24 });
});
