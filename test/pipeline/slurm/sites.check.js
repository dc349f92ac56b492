// Runs studies on real Slurm, in partitions that are set up as large sites have them. Needs what cluster.check.js does.
import { readFileSync } from 'node:fs';
import test from 'ava';
import { clusterProject, command, digestsOf, noiseStudy, until, useCluster } from '../../support/slurm.js';

const partitions = {
  whole: 'OverSubscribe=EXCLUSIVE',
  small: 'MaxMemPerNode=2500 MaxCPUsPerNode=1',
  thin: 'MaxMemPerCPU=1300',
  others: 'AllowAccounts=others',
};
useCluster(
  test,
  'VSizeFactor=110',
  ...Object.entries(partitions).map(([name, settings]) => `PartitionName=${name} Nodes=localhost ${settings} State=UP`),
);

const granted = async (job, format) =>
  (await command('squeue', '-h', '-t', 'all', '-j', job, '-o', format)).split('\n')[0];

test.serial('whole nodes are filled with configurations, and no steward ever takes one', async (t) => {
  const generate = {
    lattice: [4, 4, 4, 8],
    action: 'wilson',
    beta: 6,
    count: 6,
    seed: 1,
    thermalisation: 2,
    separation: 1,
  };
  const results = { m: { type: 'mass', of: 'pion', channel: 'pseudoscalar', range: [2, 4] } };
  const project = clusterProject(t, noiseStudy(6, 1, { ensemble: { generate }, results }), {
    profile: { partition: 'whole' },
  });
  await project.run('--detach');
  await project.ended();
  t.deepEqual(
    project.events('batch').map(({ count }) => count),
    [1, 1],
  );
  t.regex(
    project
      .written(/task-.*\.log$/)
      .map((path) => readFileSync(path, 'utf8'))
      .join(),
    /4 jobs of 1 thread/,
  );
  await until(async () => (await command('squeue', '-h')) === '');
  t.deepEqual(project.written(/steward\.log$/), []);
  const run = await project.run();
  t.regex(run.stderr, /computed nothing/);
  t.deepEqual(digestsOf(run), digestsOf(await project.local()));
});

test('jobs keep within MaxMemPerNode, MaxCPUsPerNode and VSizeFactor; a profile that does not is refused', async (t) => {
  const project = clusterProject(t, noiseStudy(1), { profile: { partition: 'small', memory: '4G' } });
  t.regex((await project.finish(project.start(), 2)).stderr, /MaxMemPerNode allows a job 2500M/);
  project.setProfile({ partition: 'small', memory: 0 });
  await project.run('--detach', '--threads', 2);
  await project.ended();
  t.like(await project.status(), { state: 'finished', inversions: { done: 1 } });
  t.is(await granted(project.arrays()[0], '%C %m'), '1 2500M');
});

test('under MaxMemPerCPU a task takes the cores that its memory needs', async (t) => {
  const project = clusterProject(t, noiseStudy(1), { profile: { partition: 'thin' } });
  t.like(await project.run(), { stages: { invert: { ran: 1 } } });
  t.is(await granted(project.arrays()[0], '%C'), '2');
});

test('a site that refuses --mem gets jobs without it', async (t) => {
  const sbatch = `script=$(cat)
    if grep -q -e --mem <<<"$script"; then echo >>refusals; echo 'sbatch: error: --mem is not supported' >&2; exit 1; fi
    sbatch "$@" <<<"$script"`;
  const project = clusterProject(t, noiseStudy(1), { commands: { sbatch } });
  t.regex((await project.run()).stderr, /Slurm refused --mem .*memory: none/);
  project.write('study.yaml', noiseStudy(1, 2));
  project.setProfile({ memory: 'none' });
  t.like(await project.run(), { stages: { invert: { ran: 1 } } });
  t.is(project.read('bin/refusals'), '\n');
});

test('a job that Slurm will never start is shown as blocked', async (t) => {
  const project = clusterProject(t, noiseStudy(1), { profile: { partition: 'others', account: 'mine' } });
  // A job has no reason until the scheduler has looked at it, which on a busy machine is after the first command has ended.
  await project.run('--detach');
  await until(async () => (await project.status()).state === 'blocked');
  const { state, stderr } = await project.run('--detach');
  t.is(state, 'blocked');
  t.regex(stderr, /^WARNING: Slurm will not start tasks \(.*account.*change `account` or `partition`/im);
  await project.cancel();

  // The limit comes down while the job waits.
  await command('scontrol', 'create', 'PartitionName=later', 'Nodes=localhost', 'State=DOWN');
  project.setProfile({ partition: 'later' });
  await project.run('--detach');
  await command('scontrol', 'update', 'PartitionName=later', 'MaxMemPerNode=200', 'State=UP');
  const status = await until(async () => [await project.status()].find(({ reasons }) => !reasons.PartitionDown));
  t.like(status, { state: 'blocked', reasons: { MaxMemPerLimit: 1 } });
  await project.cancel();
});
