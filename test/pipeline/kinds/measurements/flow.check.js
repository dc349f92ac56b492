/** The flow through the real command. */
import { readdirSync, readFileSync } from 'node:fs';
import test from 'ava';
import { gaugeWriters } from '../../../../dist/stages/support/formats/gauge/write.js';
import { readingHdf5 } from '../../../../dist/stages/support/formats/hdf5.js';
import { createProject, ran } from '../../../support/cli.js';
import { flowStudy } from '../../../support/flow.js';
import { inMemory } from '../../../support/gauge-files.js';
import { noisyMatrices } from '../../../support/solver.js';
import { flipBit, keptIn } from '../../../support/store.js';

test('a longer time goes on from the stored ends and replaces them, with the digest of a run from the start', async (t) => {
  const project = createProject(t, { 'study.yaml': flowStudy({ time: 0.4 }) });
  const kept = () => keptIn(project.path('.zedtwo'), 'flow');
  const run = (...more) => project.json('run', 'study.yaml', ...more);
  await run();
  project.write('study.yaml', flowStudy({ time: 0.9 }));
  flipBit(kept().find(({ trajectory }) => trajectory === 0).file);
  await project.json('gc');
  const longer = await run();
  t.deepEqual(ran(longer), { flow: 3, collect: 4 });
  const starts = kept().map(({ notes }) => notes.from);
  t.deepEqual(starts.sort(), [0, 0.4, 0.4]);
  const fresh = await run('--store', 'fresh', '--backend', 'wasm');
  t.is(longer.measurements.flow.artifact, fresh.measurements.flow.artifact);

  await project.json('gc', '--older-than', 0);
  t.is(kept().length, 3);
  t.deepEqual(ran(await run('--max-size', '500kB')), {});
  await project.json('verify', '--recompute', 4);
});

test('a checkpoint that another study needs is kept', async (t) => {
  const project = createProject(t, { 'short.yaml': flowStudy({ time: 0.4 }), 'long.yaml': flowStudy({ time: 0.9 }) });
  const steps = () => keptIn(project.path('.zedtwo'), 'flow').map(({ recipe }) => recipe.params.steps);
  await project.json('run', 'short.yaml');
  await project.json('run', 'long.yaml');
  t.deepEqual(steps().sort(), [4, 4, 4, 9, 9, 9]);
  project.write('long.yaml', flowStudy({ time: 1.2 }));
  await project.json('run', 'long.yaml');
  t.deepEqual(steps().sort(), [12, 12, 12, 4, 4, 4]);
});

test('replicas of gauge files give scales, a report and exports', async (t) => {
  const names = ['a', 'b'].flatMap((replica) => [1, 2, 3, 4].map((trajectory) => `lat.${replica}.${trajectory}`));
  const results = {
    t0: { type: 'flow-scale', of: 'flow', errors: 'gamma' },
    w0: { type: 'flow-scale', of: 'flow', scale: 'w0' },
    scan: { type: 'bin-scan', of: 'w0' },
  };
  const study = flowStudy({ time: 1.5 }, { ensemble: { files: 'lat.{replica}.{trajectory}' }, results });
  const hot = (seed) => ({ lattice: [4, 4, 4, 4], links: noisyMatrices(4 * 256, 10, seed) });
  const storage = { precision: 64, rows: 3, trajectory: 0, label: 'hot' };
  const files = names.map((name, seed) => [name, Buffer.concat([...gaugeWriters.nersc(hot(seed), storage)])]);
  const project = createProject(t, { 'study.yaml': study, ...Object.fromEntries(files) });
  t.like((await project.json('run', 'study.yaml')).results.t0, { replicas: ['a', 'b'], configurations: 8 });

  await project.zedtwo('report', 'study.yaml');
  for (const words of ['τ² ⟨E⟩', 'History of the topological', 'Histogram of the topological', 'τ_int = ', 'replica b'])
    t.true(project.read('study.html').includes(words), words);

  const exported = (format) => project.zedtwo('export', 'study.yaml', '--format', format);
  const { flow } = JSON.parse((await exported('json')).stdout).measurements;
  t.deepEqual(flow.flowTimes.slice(0, 4), [0, 0.1, 0.2, 0.3]);
  await Promise.all(['csv', 'hadrons'].map(exported));
  t.regex(project.read('study-csv/correlators.csv'), /^flow,charge,4,3,[^,]+,0,b,0\.3\r?$/m);
  t.is(readdirSync(project.path('study-hadrons')).length, 8);
  const file = inMemory(readFileSync(project.path('study-hadrons/flow.b.4.h5')));
  const [times, , clover, charge] = readingHdf5(file, (root) =>
    [0, 1, 2, 3].map((n) => root.get(`FlowObservables/FlowObservables_${n}/data`).value[4]),
  );
  t.deepEqual([times, clover, charge], [0.5, flow.channels.clover[7][5][0] / 4, flow.channels.charge[7][5][0]]);
  const back = { type: 'import', file: 'study-hadrons/flow.{replica}.{trajectory}.h5' };
  project.write('study.yaml', { measurements: { back } });
  await project.json('run', 'study.yaml');
  const { channels } = JSON.parse((await exported('json')).stdout).measurements.back;
  t.deepEqual(channels, flow.channels);
});
