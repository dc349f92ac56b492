// A plug-in on real Slurm; see cluster.check.js for what that needs.
import test from 'ava';
import { normPlugin, withNorm } from '../../support/plugin.js';
import { clusterProject, digestsOf, useCluster } from '../../support/slurm.js';

useCluster(test);

test("a plug-in's contractions run in the tasks, and status needs no plug-in", async (t) => {
  const project = clusterProject(t, withNorm());
  for (const [name, text] of Object.entries(normPlugin(2))) project.write(`my plug-ins/${name}`, text);
  const { results, stages } = await project.run('--plugin', 'my plug-ins/norm.mjs');
  t.is(+(results.own.value / results.builtIn.value).toFixed(9), 6);
  t.is(stages.contract.ran, 4);
  t.is(project.arrays().length, 1);
  t.like(await project.status(), { state: 'finished', inversions: { done: 2, total: 2 } });
});

test.serial('smeared sources, sinks and baryons give the same bits in tasks as here', async (t) => {
  const smearing = { width: 1, iterations: 3 };
  const lines = { source: 'fat', quarks: ['l', 'l'], sink: smearing };
  const project = clusterProject(t, {
    ...withNorm(),
    ensemble: { unit: { lattice: [4, 2, 2, 4] } },
    sources: { fat: { type: 'Point', smearing } },
    measurements: { own: { ...lines, type: 'norm', params: { times: 1 } }, nucleon: { ...lines, type: 'baryon' } },
    results: {},
  });
  for (const [name, text] of Object.entries(normPlugin(2))) project.write(name, text);
  const there = await project.run('--plugin', 'norm.mjs');
  t.deepEqual(digestsOf(there), digestsOf(await project.json('run', 'study.yaml', '--plugin', 'norm.mjs')));
});
