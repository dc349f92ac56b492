/** Two cores hide races between jobs and between threads, so these runs believe in many more. */
import test from 'ava';
import { digestsIn, pionProject } from '../../support/store.js';

/** Large enough for four threads. */
const lattice = [8, 8, 8, 8];

function project(t) {
  const made = pionProject(t, { count: 2, hits: 3, lattice });
  made.edit((study) => {
    study.quarks.l.mass = 0.4;
    study.solver = { tolerance: 1e-5 };
    study.measurements.smeared = { ...study.measurements.pion, sink: { width: 1.5, iterations: 8 } };
    study.measurements.flow = { type: 'flow', time: 0.1, step: 0.05 };
    study.results = {};
  });
  return made;
}

test('many jobs and threads, under a size cap too, store what one job with one thread does', async (t) => {
  async function runWith(cores, ...words) {
    const { start, store } = project(t);
    const { status, stderr } = await start(['run', 'study.yaml', ...words], { env: { ZEDTWO_CORES: cores } }).done;
    t.is(status, 0, stderr);
    return { division: /\d+ jobs? of \d+ threads?/.exec(stderr)[0], digests: digestsIn(store) };
  }
  const { division, digests } = await runWith('1');
  t.is(division, '1 job of 1 thread');
  t.deepEqual(await runWith('8'), { division: '8 jobs of 1 thread', digests });
  t.deepEqual(await runWith('12', '--jobs', 3, '--max-size', '12MB'), { division: '3 jobs of 4 threads', digests });
});
