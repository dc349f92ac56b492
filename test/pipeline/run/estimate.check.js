// What `plan` makes of a real machine and real stores. Needs gcc.
import test from 'ava';
import { existsSync, readdirSync } from 'node:fs';
import { BUILT_IN } from '../../../dist/pipeline/kinds/index.js';
import { roomAt } from '../../../dist/pipeline/run/estimate/disk.js';
import { findSamples } from '../../../dist/pipeline/run/estimate/timing.js';
import { openSession } from '../../../dist/pipeline/run/session.js';
import { volume } from '../../../dist/stages/support/lattice/geometry.js';
import { createProject } from '../../support/cli.js';
import { smallStudy } from '../../support/study.js';

test('plan keeps its probe in the cache, probes again after a busy machine, and makes no store', async (t) => {
  const project = createProject(t, { 'study.yaml': smallStudy({ sources: { noise: { type: 'Point' } } }) });
  const env = { ZEDTWO_CACHE: project.path('cache') };
  const plan = async () => JSON.parse((await project.start(['plan', 'study.yaml', '--json'], { env }).done).stdout);
  const first = await plan();
  t.false(existsSync(project.path('.zedtwo')));
  const name = `cache/${readdirSync(env.ZEDTWO_CACHE, { recursive: true }).find((name) => /speed/.test(name))}`;
  const probe = JSON.parse(project.read(name));
  // Far slower than any machine, so that the kernels outweigh all else however fast this one is.
  const isBelieved = async (changes) => {
    project.write(name, JSON.stringify({ ...probe, seconds: 0.01, ...changes }));
    return (await plan()).coreSeconds > 100 * first.coreSeconds;
  };
  t.true(await isBelieved({ isQuiet: true }));
  t.false(await isBelieved({ isQuiet: false }));
  t.false(await isBelieved({ isQuiet: true, at: 0 }));
  project.write(name, '{"cut');
  t.true((await plan()).seconds > 0);
});

test("another study's solve in the store tells the iterations", async (t) => {
  const study = (seed) => smallStudy({ sources: { noise: { type: 'Z2PSWall', seed } } });
  const project = createProject(t, { 'a.yaml': study(1), 'b.yaml': study(2) });
  await project.json('run', 'a.yaml');
  const { solver } = await project.json('run', 'b.yaml', '--store', 'apart');
  const { cache, targets } = openSession(project.path('b.yaml'), 'read', { kinds: BUILT_IN });
  const solves = findSamples(cache, cache.pending(targets)).filter(({ node }) => node.stage.inversion);
  const [{ record: found }, ...others] = solves;
  t.like(found.recipe, { stage: 'invert', params: { mass: 0.1 } });
  t.true(others.length === 0 && Math.abs(found.notes.iterations / solver.iterations - 1) < 0.2);
  t.true(found.made.kernelSeconds > 0 && found.made.kernelSeconds < found.made.seconds);
});

test('plan and run warn of a study that the disk would not hold', async (t) => {
  const project = createProject(t);
  const lattice = [24, 24, 24, 48];
  const count = 2 + Math.ceil(roomAt(project.folder).bytes / (384 * volume(lattice)));
  project.write('study.yaml', smallStudy({ ensemble: { unit: { lattice, count } } }));
  t.regex((await project.json('plan', 'study.yaml')).warnings.join(), /^the disk will not hold the study/);
  t.deepEqual((await project.json('plan', 'study.yaml', '--max-size', '1G')).warnings, []);
  const { child, done } = project.start(['run', 'study.yaml']);
  child.stderr.on('data', (text) => /back end/.test(text) && child.kill('SIGINT'));
  t.regex((await done).stderr, /^warning: the disk will not hold the study/m);
});
