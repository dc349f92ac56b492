/** docs/hadrons.md, with the stand-in as HadronsXmlRun. */
import { chmodSync } from 'node:fs';
import test from 'ava';
import { createProject } from '../../support/cli.js';
import { STAND_IN } from '../../support/hadrons.js';
import { follow } from '../../support/manual.js';

test('the guide to Hadrons prints what it shows', async (t) => {
  const programs = {
    'bin/mpiexec': '#!/bin/sh\nshift 2\nexec "$@"\n',
    'bin/HadronsXmlRun': `#!/bin/sh\nexec ${STAND_IN} "$@"\n`,
    // The dry run must not ask a cluster that this machine may belong to.
    'bin/sinfo': '#!/bin/sh\n',
    'bin/scontrol': '#!/bin/sh\n',
  };
  const project = createProject(t, programs);
  for (const name of Object.keys(programs)) chmodSync(project.path(name), 0o755);
  await follow(t, 'hadrons.md', project);
});
