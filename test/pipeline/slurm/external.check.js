// Two studies on different lattices, on real Slurm; see cluster.check.js for what that needs.
import test from 'ava';
import { expression, external } from '../../support/derived.js';
import { clusterProject, useCluster } from '../../support/slurm.js';
import { smallStudy } from '../../support/study.js';

useCluster(test);

const onLattice = (T) =>
  smallStudy({
    ensemble: {
      generate: { lattice: [4, 4, 4, T], action: 'wilson', beta: 6, count: 2, thermalisation: 2, separation: 1 },
    },
    results: { c: { type: 'correlator', of: 'pion', t: 1 } },
  });

test("the tasks compute other studies' results, each on its own lattice", async (t) => {
  const study = { results: { a: external('a.yaml', 'c'), b: external('b.yaml', 'c'), sum: expression('a + b') } };
  const project = clusterProject(t, study, { files: { 'a.yaml': onLattice(4), 'b.yaml': onLattice(8) } });
  const { results, stages } = await project.run();
  t.is(stages.invert.ran, 4);
  t.true(Math.abs(results.sum.error / Math.hypot(results.a.error, results.b.error) - 1) < 1e-9);
  t.is((await project.json('run', 'b.yaml', '--store', 'store')).stages.invert.ran, 0);
});
