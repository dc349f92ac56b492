// A study whose measurement makes its own sources, on real Slurm; see cluster.check.js for what that needs.
import test from 'ava';
import { clusterProject, digestsOf, useCluster } from '../../support/slurm.js';

useCluster(test);

test('tasks give the vertices and their factors as a local run does', async (t) => {
  const project = clusterProject(t, {
    ensemble: { generate: { lattice: [4, 4, 4, 4], action: 'iwasaki', beta: 2.6, count: 2, thermalisation: 10 } },
    action: { ls: 4, m5: 1.8 },
    solver: { tolerance: 1e-5 },
    quarks: { l: { mass: 0.2 } },
    measurements: {
      npr: {
        type: 'vertices',
        quark: 'l',
        momenta: [
          [1, 1, 0, 0],
          [0, 1, 1, 0],
        ],
      },
    },
    results: { Z: { type: 'renormalisation', of: 'npr', axialRenormalisation: 0.8 } },
  });
  t.deepEqual(digestsOf(await project.run()), digestsOf(await project.local()));
});
