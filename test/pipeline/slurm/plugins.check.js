// A plug-in on real Slurm; see cluster.check.js for what that needs.
import test from 'ava';
import { normPlugin, withNorm } from '../../support/plugin.js';
import { clusterProject, useCluster } from '../../support/slurm.js';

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
