/**
 * Solves through a real Hadrons on two ranks. REAL_HADRONS is its command, to which these checks append `--mpi`:
 *
 *     REAL_HADRONS='mpiexec -n 2 HadronsXmlRun {xml} --shm 64' SUITE=check npx ava test/pipeline/hadrons/real.check.js
 *
 * The 6×4×4×12 lattice of the reference studies can be divided only for vectors of up to 256 bits, such as AVX2's.
 */
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ava from 'ava';
import { createProject } from '../../support/cli.js';
import { largestDifference } from '../../support/hadrons.js';
import { clusterProject, until, useCluster } from '../../support/slurm.js';
import { filesIn, pionProject, recordsIn } from '../../support/store.js';

const { REAL_HADRONS } = process.env;
const test = REAL_HADRONS ? ava.serial : ava.serial.skip;
const dividedBy = (mpi) => `OMP_NUM_THREADS=1 ${REAL_HADRONS} --mpi ${mpi}`;
const COMMAND = dividedBy('1.2.1.1');

const root = fileURLToPath(new URL('../../..', import.meta.url));
const folder = join(root, '../shared/reference');
const isSolving = (name) => name.endsWith('.yaml') && /^quarks:/m.test(readFileSync(join(folder, name), 'utf8'));

if (REAL_HADRONS) useCluster(ava);

for (const study of readdirSync(folder, { recursive: true }).filter(isSolving)) {
  test(`${study} gives the reference numbers`, (t) => {
    const words = [join(folder, 'check.mjs'), join(folder, study), '--', '--jobs', '1', '--hadrons', COMMAND];
    const { status, stdout, stderr } = spawnSync(process.execPath, words, { cwd: root, encoding: 'utf8' });
    t.is(status, 0, stdout + stderr);
    t.log(stdout.trim());
  });
}

test('a reference study gives its numbers on a cluster too', async (t) => {
  const files = { 'small.nersc': readFileSync(join(folder, 'small.nersc')) };
  const study = readFileSync(join(folder, 'mobius-mesons.yaml'), 'utf8');
  const project = clusterProject(t, study, { files, profile: { hadrons: COMMAND } });
  await project.run();
  t.true(recordsIn(project.path('store'), 'invert').every(({ notes }) => notes.ranks === 2));
  const { measurements } = await project.json('export', 'study.yaml', '--store', 'store');
  for (const [name, channels] of Object.entries(JSON.parse(readFileSync(join(folder, 'mobius-mesons.json')))))
    for (const [channel, values] of Object.entries(channels))
      t.true(largestDifference(measurements[name].channels[channel], values) < 1e-6, `${name} ${channel}`);
});

test('approximate solves, to a tolerance and to a number of iterations, are close to exact ones', async (t) => {
  const { edit, run, json, store } = pionProject(t, { count: 1, hits: 2, lattice: [4, 4, 4, 8] });
  const pionWith = async (approximate) => {
    edit((study) => {
      study.results = {};
      study.sources.noise.approximate = approximate;
    });
    await run('--hadrons', COMMAND);
    return (await json('export', 'study.yaml')).measurements.pion.channels.pseudoscalar;
  };
  const exact = await pionWith(undefined);
  for (const approximate of [{ tolerance: 1e-3 }, { iterations: 40 }]) {
    const difference = largestDifference(await pionWith(approximate), exact);
    t.true(difference > 0 && difference < 0.02, `${difference}`);
  }
  t.is(recordsIn(store, 'invert.approximate.hadrons').length, 4);
});

test("Grid's refusals are explained", async (t) => {
  const { zedtwo, write } = createProject(t, { 'small.nersc': readFileSync(join(folder, 'small.nersc')) });
  const study = readFileSync(join(folder, 'shifted.yaml'), 'utf8');
  const errorOf = async (command) => (await zedtwo('run', 'study.yaml', '--hadrons', command)).stderr;
  write('study.yaml', study);
  t.regex(await errorOf(dividedBy('1.1.1.2')), /leaves a rank 6×4×4×6\..*try --mpi 1\.2\.1\.1/);
  t.regex(await errorOf(dividedBy('1.1.1.3')), /--mpi 1\.1\.1\.3 needs 3 ranks/);
  write('study.yaml', study.replace('tolerance:', 'maxIterations: 3, tolerance:'));
  t.regex(await errorOf(COMMAND), /raise solver\.maxIterations/);
});

test('Ctrl-C ends the ranks', async (t) => {
  const project = createProject(t);
  const store = project.path('store');
  const ranks = () => spawnSync('pgrep', ['-f', `${store}/logs`], { encoding: 'utf8' }).stdout;
  const { child, done } = project.start(['run', join(folder, 'walls.yaml'), '--store', store, '--hadrons', COMMAND]);
  await until(() => filesIn(join(store, 'logs')).some((path) => /Measurement step/.test(readFileSync(path, 'utf8'))));
  t.not(ranks(), '');
  child.kill('SIGINT');
  t.like(await done, { status: 130 });
  t.deepEqual([ranks(), filesIn(join(store, 'scratch'))], ['', []]);
});
