/** The errors of sbatch, given by stand-ins for Slurm's commands. No job runs. */
import { chmodSync } from 'node:fs';
import test from 'ava';
import { classifySubmitError, refusesMemoryOption } from '../../../dist/pipeline/slurm/site/submit-errors.js';
import { createProject } from '../../support/cli.js';
import { noiseStudy } from '../../support/slurm.js';

const failed = (text) => `sbatch: error: Batch job submission failed: ${text}`;
const POLICY = failed("Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)");

const KINDS = {
  queueFull: [
    `AssocMaxSubmitJobLimit; ${POLICY}`,
    POLICY,
    'Slurm temporarily unable to accept job, sleeping and retrying; sbatch timed out',
    'sbatch: Job creation temporarily disabled, retrying; sbatch timed out',
  ],
  arrayTooLong: [failed('Invalid job array specification')],
  unanswered: [
    'Unable to contact slurm controller (connect failure)',
    'Unexpected message received',
    'Message receive failure',
    'Protocol authentication error',
    'Insane message length',
    'Unexpected missing socket error',
    'Rate limit exceeded, please retry momentarily',
    'Header lengths are longer than data received',
    'I/O error writing script/environment to file',
    'Transport endpoint is not connected',
  ].map(failed),
  rejected: [
    `QOSMaxWallDurationPerJobLimit; ${POLICY}`,
    failed('Invalid account or account/partition combination specified'),
    failed('Incompatible versions of client and server code'),
    failed('Requested node configuration is not available'),
    failed('Access/permission denied'),
  ],
};

test('passing faults are told from final ones', (t) => {
  for (const [kind, errors] of Object.entries(KINDS))
    for (const error of errors) t.is(classifySubmitError(error), kind, error);
});

test('a refusal of --mem is told from a refusal of its amount', (t) => {
  const ofOption = ['--mem is not supported', 'Please do not request memory here', 'Memory requests are not allowed'];
  const ofAmount = [
    `Memory specification can not be satisfied; ${failed('Requested node configuration is not available')}`,
    failed('Memory required by task is not available'),
    `QOSMaxMemoryPerJob; ${POLICY}`,
    '--mem exceeds 4G per core, which is not allowed',
    'You asked for too much memory',
  ];
  for (const error of ofOption) t.true(refusesMemoryOption(error), error);
  for (const error of ofAmount) t.false(refusesMemoryOption(error), error);
});

/** `sbatch` is bash, in which `accept` puts the job in the queue, and `fail TEXT` ends with an error. */
function standInCluster(t, sbatch, reason = 'Priority') {
  const commands = {
    sbatch: `script=$(cat)
      echo >>calls
      id=$(wc -l <calls)
      accept() { echo "$id|$(sed -n 's/^#SBATCH --job-name=//p' <<<"$script")|PENDING|${reason}" >>queue; }
      fail() { echo "${failed('$1')}" >&2; exit 1; }
      ${sbatch}
      accept
      echo "$id"`,
    squeue: `names=$(sed -n 's/^--name=//p' <(printf '%s\\n' "$@"))
      grep -E "\\|(\${names//,/|})\\|" queue || true`,
    scancel: '',
    scontrol: '',
    sinfo: '',
  };
  const project = createProject(t, { 'study.yaml': noiseStudy(1), 'bin/queue': '' });
  for (const [name, text] of Object.entries(commands)) {
    project.write(`bin/${name}`, `#!/bin/bash\ncd "$(dirname "$0")"\n${text}\n`);
    chmodSync(project.path('bin', name), 0o755);
  }
  const env = { PATH: `${project.path('bin')}:${process.env.PATH}`, XDG_CONFIG_HOME: project.folder };
  return {
    run: () => project.start(['run', 'study.yaml', '--executor', 'slurm', '--detach'], { env }).done,
    status: async () => JSON.parse((await project.start(['status', 'study.yaml', '--json'], { env }).done).stdout),
    queuedIds: () => project.read('bin/queue').match(/^\d+/gm) ?? [],
  };
}

test('after a passing fault a job is sent again, unless Slurm took it', async (t) => {
  const cluster = standInCluster(
    t,
    `((id == 1)) && fail 'Message send failure'
     ((id == 3)) && accept && fail 'Unexpected message received'`,
  );
  t.like(await cluster.run(), { status: 0 });
  t.deepEqual(cluster.queuedIds(), ['2', '3']);
});

test('a job whose amount of memory is refused is not sent without --mem', async (t) => {
  const cluster = standInCluster(t, `[[ $script == *--mem=* ]] && fail 'Memory required by task is not available'`);
  const { status, stderr } = await cluster.run();
  t.is(status, 2);
  t.regex(stderr, /Memory required by task .* the amount of memory was refused/);
  t.deepEqual(cluster.queuedIds(), []);
});

test('jobs that wait for drained nodes are not blocked', async (t) => {
  const cluster = standInCluster(t, '', 'PartitionNodeLimit');
  t.notRegex((await cluster.run()).stderr, /will not start/);
  t.like(await cluster.status(), { state: 'running', reasons: { PartitionNodeLimit: 1 } });
});
