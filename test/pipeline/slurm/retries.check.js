// Which failures get another try, and with how much memory. Slurm's commands are mocks, and the test runs the jobs itself.
import { execFile } from 'node:child_process';
import { cpSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { findClusterRun } from '../../../dist/pipeline/slurm/status.js';
import { clusterProject, noiseStudy } from '../../support/slurm.js';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** sbatch keeps each script as a file, and the queue is always empty. */
const commands = {
  sbatch: 'mkdir -p ../jobs; id=$(($(ls ../jobs | wc -l) + 1)); cat >../jobs/$id; echo $id',
  ...Object.fromEntries(['squeue', 'scancel', 'scontrol', 'sinfo'].map((name) => [name, 'true'])),
};

function runJob(project, command, ...words) {
  const env = { ...process.env, ...project.env, SLURM_ARRAY_TASK_ID: '0' };
  return new Promise((done) => execFile(command, words, { env }, (_error, _stdout, stderr) => done(stderr)));
}

/** The `--mem` of each array of tasks that has been submitted. */
const memories = (project) =>
  readdirSync(project.path('jobs'))
    .map((id) => project.read(`jobs/${id}`))
    .filter((script) => script.includes('--array='))
    .map((script) => Number(/--mem=(\d+)M/.exec(script)[1]));

/** Runs the first task and the steward of a study whose contraction is `code`. */
async function firstRound(t, code) {
  const plugin = `import { defineContraction, Failure } from 'zedtwo';
    export default [defineContraction({ name: 'own', version: 1, channels: ['c'], contract() { ${code}; } })];`;
  const study = noiseStudy(1, 1, { measurements: { own: { type: 'own', source: 'noise', quarks: ['l'] } } });
  const project = clusterProject(t, study, { commands, files: { 'own.mjs': plugin } });
  await project.run('--detach', '--plugin', 'own.mjs');
  await runJob(project, 'bash', project.path('jobs/2'));
  const stewardLog = await runJob(project, 'bash', project.path('jobs/1'));
  return { project, stewardLog, cut: project.events('ended')[0].cut };
}

test('a failure that only speaks of memory is not tried again', async (t) => {
  const { project, cut } = await firstRound(t, "throw new Failure('there is not enough memory in this Markov chain')");
  t.deepEqual([cut, memories(project).length], [undefined, 1]);
  t.regex((await project.status()).failures.join(), /not enough memory in this Markov chain/);
});

/** The estimate in mebibytes for a second try, in which only the contraction is left. */
const FOR_CONTRACTION = 1025;

const shortages = {
  'a failed allocation': 'new ArrayBuffer(2 ** 52)',
  'a worker that the kernel kills': "process.kill(process.pid, 'SIGKILL')",
};

for (const [name, code] of Object.entries(shortages)) {
  test(`${name} is tried again with twice the memory`, async (t) => {
    const { project, stewardLog, cut } = await firstRound(t, code);
    t.is(cut, 'memory');
    t.regex(stewardLog, /trajectory 0: its task ran out of memory; trying again/);
    t.is(memories(project)[1], 2 * FOR_CONTRACTION);
  });
}

test('a worker that is ended from outside is tried again with no more memory', async (t) => {
  const { project, cut } = await firstRound(t, "process.kill(process.pid, 'SIGTERM')");
  t.is(cut, 'signal');
  t.is(memories(project)[1], FOR_CONTRACTION);
});

test('a run that an earlier release began is continued from its files', async (t) => {
  // A release wrote these files; only their paths were shortened. Its task ran out of memory with 1207M, and with 2414M.
  const project = clusterProject(t, noiseStudy(1), { commands });
  const { folder, store, study } = findClusterRun(project.path('study.yaml'), project.path('store')).next();
  cpSync(pathOf('fixtures/released-run'), folder, { recursive: true });
  t.like(await project.status(), { state: 'stalled', round: 2, inversions: { done: 0, total: 1 } });
  const program = pathOf('../../../dist/pipeline/programs/slurm-job.js');
  const log = await runJob(project, process.execPath, program, 'steward', store.root, study, '1', '2', '-', '0');
  t.regex(log, /trajectory 0: its task ran out of memory; trying again/);
  const [memory] = memories(project);
  t.true(memory > 1.9 * 2414 && memory < 2.1 * 2414, `${memory}M`);
});
