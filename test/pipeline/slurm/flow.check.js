// A study with no quarks, on real Slurm; see cluster.check.js for what that needs.
import test from 'ava';
import { flowStudy } from '../../support/flow.js';
import { clusterProject, digestsOf, useCluster } from '../../support/slurm.js';
import { keptIn } from '../../support/store.js';

useCluster(test);

test('tasks flow the fields, and later ones go on from their ends', async (t) => {
  const project = clusterProject(t, flowStudy({ time: 0.3 }));
  await project.run();
  project.write('study.yaml', flowStudy({ time: 0.6 }));
  t.deepEqual(digestsOf(await project.run()), digestsOf(await project.local()));
  t.deepEqual(
    keptIn(project.path('store'), 'flow').map(({ notes }) => notes.from),
    [0.3, 0.3, 0.3],
  );
});
