/** A stand-in for Hadrons on the cluster, started by srun. */
import test from 'ava';
import { isAlive, STAND_IN, standInFor } from '../../support/hadrons.js';
import { clusterProject, noiseStudy, until, useCluster } from '../../support/slurm.js';
import { filesIn, recordsIn } from '../../support/store.js';

useCluster(test);

/** Of the two ranks, only the first does the work. */
const underSrun = (command) =>
  `srun sh -c '[ $SLURM_NTASKS.$SLURM_PROCID != 2.0 ] || exec "$@"' sh ${command} --mpi 1.1.1.2`;

function project(t, words) {
  const profile = (made) => ({ hadrons: underSrun(standInFor(made).command(words)) });
  const made = clusterProject(t, noiseStudy(1, 2), { profile });
  return { ...made, ...standInFor(made) };
}

test.serial('a task has the ranks of --mpi, and gives all its solves to one launch', async (t) => {
  const { run, launches, path } = project(t);
  await run();
  t.deepEqual(launches(), [[2]]);
  t.deepEqual(
    recordsIn(path('store'), 'invert').map(({ notes }) => notes.ranks),
    [2, 2],
  );
});

test.serial('cancel ends the ranks, and leaves no scratch file', async (t) => {
  const { start, finish, cancel, pids, path } = project(t, '--fault hang');
  await finish(start('--detach'));
  const [program] = await until(pids);
  t.not(filesIn(path('store', 'scratch')).length, 0);
  await cancel();
  await until(() => !isAlive(program) && filesIn(path('store', 'scratch')).length === 0);
  t.deepEqual(recordsIn(path('store'), 'invert'), []);
});

test.serial("only tasks that solve ask for the profile's nodes, ranks and GPUs", async (t) => {
  const site = { hadrons: `srun ${STAND_IN} {xml} --mpi 1.1.2.2`, nodes: 2, gpus: 4, cores: 4 };
  const { run, start, finish, setProfile, write } = clusterProject(t, noiseStudy(1), { profile: site });
  const {
    scripts: [steward, task],
  } = await run('--dry-run');
  const options = ['nodes=2', 'ntasks=4', 'ntasks-per-node=2', 'cpus-per-task=2', 'gres=gpu:2'];
  for (const option of options) t.true(task.includes(`#SBATCH --${option}\n`), option);
  t.regex(steward, /--nodes=1\n#SBATCH --ntasks=1\n/);
  t.notRegex(steward, /gres/);

  setProfile({ ...site, ranks: 8 });
  t.regex((await finish(start('--dry-run'), 2)).stderr, /the profile has 8 ranks, and --mpi 1\.1\.2\.2 needs 4/);
  setProfile({ ...site, gpus: 3 });
  t.regex((await finish(start('--dry-run'), 2)).stderr, /2 nodes cannot share 3 gpus/);

  setProfile(site);
  write(
    'study.yaml',
    noiseStudy(1, 1, { ensemble: { generate: { lattice: '4^3x8', action: 'wilson', beta: 6, count: 1 } } }),
  );
  t.notRegex((await run('--dry-run')).scripts.join(), /gres|--ntasks=4/);
});
