/** A study that is exported and imported again gives the same numbers. */
import { readdirSync } from 'node:fs';
import test from 'ava';
import { near } from '../../../support/chains.js';
import { createProject } from '../../../support/cli.js';

const quarks = ['l', 's'];
const channels = ['pseudoscalar', 'midpoint', 'GammaTGamma5/Gamma5'];
const smearing = { width: 1, iterations: 4 };
const range = [2, 4];
const results = {
  C: { type: 'correlator', of: 'pion', t: 2 },
  mRes: { type: 'residual-mass', of: 'pion', range },
  ZA: { type: 'axial-renormalisation', of: 'pion', range },
  f: { type: 'decay-constant', of: 'pion', range },
  fAxial: { type: 'decay-constant', of: 'pion', range, axialRenormalisation: 'ZA' },
  fSmeared: { type: 'decay-constant', of: ['fat', 'fatSink'], range },
  fWall: { type: 'decay-constant', of: ['wall', 'wallSink'], range, current: 'axial' },
  N: { type: 'mass', of: 'nucleon', range: [1, 3] },
  t0: { type: 'flow-scale', of: 'flow' },
  Q: { type: 'correlator', of: 'flow', channel: 'charge', t: 3 },
};
const study = {
  ensemble: { generate: { lattice: [4, 4, 4, 8], action: 'wilson', beta: 5.4, count: 3, seed: 3 } },
  action: { ls: 4, m5: 1.8 },
  solver: { tolerance: 1e-5 },
  quarks: { l: { mass: 0.3 }, s: { mass: 0.4 } },
  sources: { noise: { type: 'Z2PSWall' }, fat: { type: 'Z2PSWall', smearing }, wall: { type: 'GFWall' } },
  measurements: {
    pion: { type: 'meson', source: 'noise', quarks, channels },
    fat: { type: 'meson', source: 'fat', quarks, channels },
    fatSink: { type: 'meson', source: 'fat', quarks, sink: smearing },
    wall: { type: 'meson', source: 'wall', quarks, channels },
    wallSink: { type: 'meson', source: 'wall', quarks, sink: 'wall' },
    nucleon: { type: 'baryon', source: 'wall', quarks, channels: ['octet'] },
    flow: { type: 'flow', time: 1, step: 0.05 },
  },
  results,
};

const noise = { quarkMasses: [0.3, 0.4], sourceVolume: 64 };
const facts = { pion: noise, fat: noise, fatSink: noise, wall: { quarkMasses: [0.3, 0.4] } };

const imports = (keysOf) =>
  Object.fromEntries(
    Object.keys(study.measurements).map((name) => [name, { type: 'import', ...keysOf(name), ...facts[name] }]),
  );

test('every fit gives the same numbers from exported files, and the imported flow has its plots', async (t) => {
  const project = createProject(t, { 'study.yaml': study });
  const exportAs = async (path, format, ...words) => {
    const { status, stderr } = await project.zedtwo('export', path, '--format', format, ...words);
    t.is(status, 0, stderr);
  };
  const own = await project.json('run', 'study.yaml');
  await exportAs('study.yaml', 'hadrons', '--out', 'hadrons');
  for (const name of Object.keys(study.measurements))
    await exportAs('study.yaml', 'csv', '--only', name, '--out', `${name}.csv`);

  for (const fileOf of [(name) => `hadrons/${name}.{trajectory}.h5`, (name) => `${name}.csv`]) {
    const measurements = imports((name) => ({ file: fileOf(name) }));
    project.write('again.yaml', {
      measurements,
      results: { ...results, fWall: { ...results.fWall, spatialVolume: 64 } },
    });
    const again = await project.json('run', 'again.yaml');
    for (const [name, { value, error }] of Object.entries(own.results)) {
      near(t, again.results[name].value, value, 1e-9 * Math.abs(value));
      near(t, again.results[name].error, error, 1e-7 * error);
    }
  }
  await exportAs('again.yaml', 'svg', '--out', 'plots');
  for (const plot of ['flow-energy', 'flow-charge-history', 'flow-charge-histogram', 't0-flow'])
    t.true(readdirSync(project.path('plots')).includes(`${plot}.svg`), plot);
});
