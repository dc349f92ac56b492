// A remote store and real Slurm; see ../slurm/cluster.check.js for what that needs. It also needs Debian's nginx.
import test from 'ava';
import { join } from 'node:path';
import { ran } from '../../support/cli.js';
import { startProxy, useNginx } from '../../support/servers.js';
import { clusterProject, noiseStudy, useCluster } from '../../support/slurm.js';

useCluster(test);
const nginx = useNginx(test);

test('all that the jobs need is fetched before the first is submitted', async (t) => {
  const study = noiseStudy(2);
  const project = clusterProject(t, study);
  await project.local();
  await project.json('push', 'study.yaml', join(nginx.folder, 'www'), '--store', 'local');
  study.measurements.axial = { ...study.measurements.pion, channels: ['GammaTGamma5/Gamma5'] };
  project.write('study.yaml', study);
  const offlineOnceSubmitted = () => project.written(/order\.json$/).length > 0 && { status: 403 };
  const { address } = await startProxy(t, nginx.address, offlineOnceSubmitted);
  t.like(ran(await project.run('--also-read', address)), { contract: 2, invert: undefined });
  t.true(project.arrays().length > 0);
});
