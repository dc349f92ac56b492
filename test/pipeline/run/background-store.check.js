/** Solutions that are large enough to be stored and read by threads of their own. */
import test from 'ava';
import { createProject, ran } from '../../support/cli.js';
import { flipBit, recordsIn } from '../../support/store.js';

const studyOf = (channels) => ({
  ensemble: { unit: { lattice: [12, 12, 12, 14] } },
  action: { ls: 4, m5: 1.8 },
  solver: { tolerance: 0.1 },
  quarks: { l: { mass: 0.5 } },
  sources: { noise: { type: 'Z2SEMWall' } },
  measurements: { pion: { type: 'meson', source: 'noise', quarks: ['l', 'l'], channels } },
});

test('solutions are stored during the next solve, read side by side, and solved again if damaged', async (t) => {
  const project = createProject(t, { 'study.yaml': studyOf(['pseudoscalar']) });
  const store = project.path('.zedtwo');
  const run = () => project.json('run', 'study.yaml', '--jobs', 1, '--threads', 2);
  t.like(ran(await run()), { invert: 4, contract: 1 });
  const solves = recordsIn(store, 'invert');
  t.true(solves.every(({ made }) => made.storingSeconds > 0));

  // This contracts what is in the files, whereas the run contracted what it had in memory.
  const verified = await project.zedtwo('verify', '--recompute', 6);
  t.is(verified.status, 0, verified.stdout + verified.stderr);

  flipBit(solves[2].file);
  project.write('study.yaml', studyOf(['vector']));
  t.like(ran(await run()), { invert: 1, contract: 1 });
});
