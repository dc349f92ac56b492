// Runs studies on real Slurm. Needs root and Debian's slurmctld, slurmd, slurm-client and munge, which
// test/support/slurm-cluster.sh installs where they are missing; and gcc.
import { existsSync, readFileSync, renameSync } from 'node:fs';
import { basename } from 'node:path';
import test from 'ava';
import { cacheFolder } from '../../../dist/stages/support/kernels/compiler.js';
import { nersc, randomField } from '../../support/gauge-files.js';
import { clusterProject, command, digestsOf, noiseStudy, until, useCluster } from '../../support/slurm.js';

useCluster(
  test,
  'MinJobAge=2',
  'PreemptType=preempt/partition_prio',
  'PreemptMode=CANCEL',
  'PartitionName=urgent Nodes=localhost PriorityTier=9 State=UP',
);

const repeats = (list) => list.length - new Set(list).size;
const stateOf = (job) => command('squeue', '-h', '-j', job, '-o', '%T').catch(() => '');

/** A set-up line that keeps tasks waiting for as long as the project has no file `open`. */
const gate = ({ path }) => `[ -z "$SLURM_ARRAY_TASK_ID" ] || until [ -e '${path('open')}' ]; do sleep 0.2; done`;

test.serial('a task that is pre-empted, and then loses its node, is tried again', async (t) => {
  const project = clusterProject(t, noiseStudy(1), { profile: (project) => ({ setup: gate(project), fileDelay: 5 }) });
  const running = project.start();
  const runs = (place) =>
    until(async () => project.arrays()[place] && (await stateOf(project.arrays()[place])) === 'RUNNING');
  await runs(0);
  await command('sbatch', '-p', 'urgent', '-c', '4', '--mem=100', '-o', '/dev/null', '--wrap', 'true');
  await runs(1);
  await command('scontrol', 'update', 'NodeName=localhost', 'State=DOWN', 'Reason=test');
  await command('scontrol', 'update', 'NodeName=localhost', 'State=RESUME').catch(() => undefined);
  await until(() => project.arrays().length === 3);
  project.write('open', '');
  const { stages, stderr } = await project.finish(running);
  t.regex(stderr, /trajectory 0: its task was pre-empted; trying again[^]*its task lost its node; trying again/);
  t.is(stages.invert.ran, 1);
});

test('a task that reaches its time limit is tried again with nobody attached', async (t) => {
  const setup = ({ path }) => `[ -z "$SLURM_ARRAY_TASK_ID" ] || ! mkdir '${path('slept')}' || sleep infinity`;
  const project = clusterProject(t, noiseStudy(1), {
    profile: (project) => ({ partition: 'short', setup: setup(project) }),
  });
  await project.run('--detach');
  await until(() => project.arrays().length > 1);
  t.regex(readFileSync(project.written(/steward\.log$/)[0], 'utf8'), /its task ran out of time; trying again/);
  await project.ended();
  t.like(await project.status(), { state: 'finished', inversions: { done: 1, total: 1 } });
});

test('a study larger than MaxArraySize gives the digests of a local run, whatever its store is called', async (t) => {
  const results = { m: { type: 'mass', of: 'pion', channel: 'pseudoscalar', range: [2, 4] } };
  const store = `a b %j 5%a "c" 'd' #e $(touch spoilt) \`touch spoilt\``;
  const project = clusterProject(t, noiseStudy(11, 1, { results }), { store, profile: { maxRunning: 2 } });
  const run = await project.run();
  t.deepEqual(digestsOf(run), digestsOf(await project.local()));
  t.like(run, { stages: { invert: { ran: 11, cached: 0 }, fit: { ran: 1 } }, solver: { backend: 'native' } });
  t.regex(run.stderr, /^\[\d+\/11\] invert, trajectory \d+/m);
  t.deepEqual(
    project.events('batch').map(({ count }) => count),
    [10, 1],
  );
  t.is(project.written(/task-.*\.log$/).length, 11);
  t.false(existsSync(project.path('spoilt')));

  t.like(await project.run(), { stages: { invert: { ran: 0, cached: 11 } } });
  t.is(project.arrays().length, 2);
});

test('cancelled tasks and a killed command end, after a rerun, with the same digests and no solve repeated', async (t) => {
  const project = clusterProject(t, noiseStudy(1, 90));
  function solved(more) {
    const before = project.solves().length;
    return until(() => project.solves().length >= before + more, 20);
  }

  const killed = project.start();
  await solved(2);
  killed.child.kill('SIGKILL');
  await command('scancel', ...project.events('steward').map(({ id }) => id), ...project.arrays());
  await until(async () => (await project.status()).state === 'stalled');

  const attached = project.start();
  await solved(2);
  await command('scancel', project.arrays().at(-1));
  const { stages, stderr, ...run } = await project.finish(attached);
  t.regex(stderr, /going on with the last run[^]*its task was cancelled; trying again/);
  t.true(stages.invert.cached >= 2 && stages.invert.ran > 0);
  t.is(repeats(project.solves()), 0);
  t.deepEqual(digestsOf(run), digestsOf(await project.local()));
});

test('a second command attaches and submits nothing; cancel ends both it and the jobs', async (t) => {
  const project = clusterProject(t, noiseStudy(2), { profile: (project) => ({ setup: gate(project), maxRunning: 1 }) });
  t.like(await project.run('--detach'), { state: 'running', inversions: { done: 0, total: 2 } });
  const second = project.start();
  await second.says(/attached/);
  const { tasks } = await until(async () => [await project.status()].find(({ tasks }) => tasks.running > 0));
  t.deepEqual(tasks, { running: 1, waiting: 1 });
  t.deepEqual([project.arrays().length, project.events('steward').length], [1, 1]);

  t.deepEqual(await project.cancel(), { cancelled: true });
  t.regex((await project.finish(second, 1)).stderr, /the run was cancelled/);
  for (const job of [project.arrays()[0], project.events('steward')[0].id])
    t.notRegex(await stateOf(job), /PENDING|RUNNING/);
  t.like(await project.status(), { state: 'cancelled' });
});

test('a detached study finishes under a submit limit, as it was when submitted', async (t) => {
  const sbatch = `script=$(cat)
    last=$(sed -n 's/^#SBATCH --array=0-//p' <<<"$script")
    name=$(sed -n 's/^#SBATCH --job-name=//p' <<<"$script" | sed 's/-steward$//')
    if (( $(squeue -h -r -t PD,R -n "$name,$name-steward" | wc -l) + last + 1 > 3 )); then
      echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2
      echo "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)" >&2
      exit 1
    fi
    sbatch "$@" <<<"$script"`;
  const generate = {
    lattice: [4, 4, 4, 4],
    action: 'wilson',
    beta: 6,
    count: 3,
    seed: 1,
    thermalisation: 2,
    separation: 1,
  };
  const study = noiseStudy(3, 1, { ensemble: { generate } });
  const project = clusterProject(t, study, { commands: { sbatch }, store: 'back\\slash %j' });
  await project.run('--detach');
  project.write('study.yaml', 'half: [edited');
  await project.ended();
  t.is(project.arrays().length, 4);
  t.is(project.written(/task-.*\.log$/).length, 4);
  project.write('study.yaml', study);
  const run = await project.run();
  t.regex(run.stderr, /computed nothing/);
  t.deepEqual(digestsOf(run), digestsOf(await project.local()));
});

test('a bad file is shown with its trajectory and log, is not tried again, and the rest go on', async (t) => {
  const [good, bad] = [1, 2].map((seed) => nersc(randomField([4, 4, 4, 4], seed)));
  bad[bad.length - 20] ^= 1;
  const study = noiseStudy(2, 1, { ensemble: { files: 'field.{trajectory}' } });
  const project = clusterProject(t, study, { files: { 'field.500': bad, 'field.505': good } });
  const { stages, stderr, missing } = await project.finish(project.start(), 1);
  const [, log] = /^failed: load, trajectory 500.*checksum.* \(log: (.*)\)$/im.exec(stderr);
  t.regex(readFileSync(log, 'utf8'), /checksum/i);
  t.like(stages, { load: { ran: 1, failed: 1 }, invert: { ran: 1 } });
  t.deepEqual([missing, project.arrays().length], [['pion'], 1]);
  t.regex((await project.status()).failures.join(), /trajectory 500.*\(log: /);
});

test('a task that runs out of memory is given more; one that always dies is given up', async (t) => {
  const hook = `if (process.send && process.env.SLURM_MEM_PER_NODE < 2000) process.kill(process.pid, 'SIGKILL');`;
  const setup = ({ path }) => `export NODE_OPTIONS='--require ${path('hook.cjs')}'`;
  const profile = (project) => ({ setup: setup(project), memory: '1500M', retries: 1 });
  const project = clusterProject(t, noiseStudy(1), { files: { 'hook.cjs': hook }, profile });
  const { stderr, failures } = await project.finish(project.start(), 1);
  t.regex(failures[0].message, /ran out of memory, and is given up after 2 tries; give it more memory.*\(log: /);
  t.true(stderr.includes(failures[0].message));
  t.is(project.arrays().length, 2);

  project.setProfile({ setup: setup(project) });
  t.like(await project.run(), { stages: { invert: { ran: 1 } } });
  t.is(project.arrays().length, 4);
});

test('nothing is submitted twice where sbatch and squeue time out, or squeue forgets a running job', async (t) => {
  const timeOut = `echo "error: Socket timed out on send/recv operation" >&2; exit 1`;
  const sbatch = `script=$(cat)
    if grep -q -e --array <<<"$script" && mkdir lost; then sbatch "$@" <<<"$script" >/dev/null; ${timeOut}; fi
    sbatch "$@" <<<"$script"`;
  const squeue = `echo >>calls
    case $(wc -l <calls) in 1 | 3 | 4) ${timeOut};; 5 | 6) exit 0;; esac
    squeue "$@"`;
  const project = clusterProject(t, noiseStudy(1), {
    commands: { sbatch, squeue },
    profile: (project) => ({ setup: gate(project), fileDelay: 60 }),
  });
  const running = project.start();
  await until(() => existsSync(project.path('bin/calls')) && project.read('bin/calls').length > 6);
  project.write('open', '');
  const { stages, stderr } = await project.finish(running);
  t.regex(stderr, /Slurm does not answer \(error: Socket timed out/);
  t.deepEqual([stages.invert.ran, project.arrays().length, project.events('began').length], [1, 1, 2]);
});

test('records that show up late are waited for; a node with no compiler says so', async (t) => {
  const node = `"${process.execPath}" "$@"; [ "$2" != task ] || mv ../store/records ../late`;
  const profile = ({ path }) => ({
    node: path('bin/late-node'),
    fileDelay: 120,
    setup: [`export CC=absent ZEDTWO_CACHE='${path('cache')}'`],
  });
  const project = clusterProject(t, noiseStudy(1), { commands: { 'late-node': node }, profile });
  const running = project.start();
  await running.says(/waiting up to 120 s for the files of round 1/);
  renameSync(project.path('late'), project.path('store/records'));
  const { solver, stderr } = await project.finish(running);
  t.deepEqual([project.arrays().length, project.solves().length, solver.backend], [1, 1, 'wasm']);
  t.regex(stderr, /^WARNING: node \S+ uses the wasm back end: there is no C compiler/m);
});

test('a configuration that would not fit the time limit is cut into pieces', async (t) => {
  const study = noiseStudy(1, 1, { sources: { noise: { type: 'GFWall' } } });
  const project = clusterProject(t, study, { profile: { time: 1 }, cache: 'cache' });
  // The machine is said to be so slow that a solve takes seconds.
  const slow = { width: 4, seconds: 2.5e-4, isQuiet: true, at: Date.now() };
  project.write(`cache/kernels/${basename(cacheFolder())}/speed-wasm.json`, JSON.stringify(slow));
  const run = await project.run('--backend', 'wasm');
  t.true(project.events('batch')[0].count > 1);
  t.deepEqual([project.solves().length, repeats(project.solves())], [12, 0]);
  t.deepEqual(digestsOf(run), digestsOf(await project.local()));
});

test("a profile that Slurm refuses is the user's mistake; a set-up line that fails is not tried again", async (t) => {
  const project = clusterProject(t, noiseStudy(1), { profile: { partition: 'no such' } });
  t.regex(
    (await project.finish(project.start(), 2)).stderr,
    /Slurm refused the job \(.*invalid partition specified: no such/,
  );
  project.setProfile({ setup: ['true', 'module-of-no-site load gcc'] });
  const { stderr } = await project.finish(project.start(), 1);
  const [, log] = /^failed: trajectory 0: a set-up line of the profile failed \(log: (.*)\)$/m.exec(stderr);
  t.regex(readFileSync(log, 'utf8'), /module-of-no-site: command not found/);
  t.is(project.arrays().length, 1);
});
