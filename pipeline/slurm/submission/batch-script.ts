/** Writes the batch scripts. Only the profile's set-up lines are code: every other word is quoted for sbatch or for bash. */
import { join } from 'node:path';
import { shellQuote } from '../../../schemas/text.js';
import { isExclusiveOption } from '../site/limits.js';
import type { Profile } from '../site/profile.js';
import type { ClusterRun, JobRequest, Order, Round } from '../state/cluster-run.js';
import type { TaskEvent } from '../state/journal.js';

/** Outside quotes, sbatch splits a directive at spaces and ends it at #. A backslash escapes anywhere. */
function directive(option: string): string {
  const [, name, value] = /^([^=]*)=(.*)$/.exec(option) ?? [];
  if (!name || /^[\w./:,%+-]*$/.test(value)) return `#SBATCH ${option}`;
  return `#SBATCH ${name}="${value.replace(/["\\]/g, '\\$&')}"`;
}

/** Slurm's tasks are the ranks of Hadrons. Any other job has one. */
function processOptions({ cores, layout }: JobRequest): string[] {
  if (!layout) return ['--nodes=1', '--ntasks=1', `--cpus-per-task=${cores}`];
  const { nodes, ranksPerNode, gpusPerNode } = layout;
  const ranks = [`--nodes=${nodes}`, `--ntasks=${nodes * ranksPerNode}`, `--ntasks-per-node=${ranksPerNode}`];
  return [...ranks, `--cpus-per-task=${cores / ranksPerNode}`, ...(gpusPerNode ? [`--gres=gpu:${gpusPerNode}`] : [])];
}

/** Gives each rank its cores as threads. Since Slurm 22.05, srun no longer takes `--cpus-per-task` from its job. */
function rankLines({ cores, layout }: JobRequest): string[] {
  if (!layout) return [];
  const threads = cores / layout.ranksPerNode;
  return [`export SRUN_CPUS_PER_TASK=${threads} OMP_NUM_THREADS=\${OMP_NUM_THREADS:-${threads}}`];
}

/** The job's output goes to the file `log.name` in `log.folder`. In that name, `%a` is the index in the array. */
function header(
  profile: Profile,
  name: string,
  request: JobRequest,
  log: { folder: string; name: string },
  more: string[],
) {
  const { minutes, mebibytes } = request;
  const options = [`--job-name=${name}`];
  for (const key of ['partition', 'account', 'qos'] as const)
    if (profile[key]) options.push(`--${key}=${profile[key]}`);
  options.push(...processOptions(request), `--time=${minutes}`);
  if (mebibytes !== undefined) options.push(mebibytes === 0 ? '--mem=0' : `--mem=${mebibytes}M`);
  // `--output` cannot express a backslash or a newline. For such a folder, the script redirects its own output.
  const needsRedirect = /[\\\p{Cc}]/u.test(log.folder);
  const output = needsRedirect ? '/dev/null' : join(log.folder.replaceAll('%', '%%'), log.name);
  options.push(`--output=${output}`, '--open-mode=append', ...more, ...profile.options);
  const lines = ['#!/bin/bash', ...options.map(directive), ''];
  if (needsRedirect)
    lines.push(`exec >>${shellQuote(log.folder)}/${log.name.replace('%a', '$SLURM_ARRAY_TASK_ID')} 2>&1`);
  return lines;
}

export const withoutMemoryOption = (script: string) => script.replace(/^#SBATCH --mem=.*\n/m, '');

/** The profile's set-up lines. `onFailure` is the shell command to run after one that fails. */
const setUpLines = ({ profile }: Order, onFailure: string) =>
  profile.setup.filter((lines) => lines.trim()).map((lines) => `{ :\n${lines.trimEnd()}\n} || ${onFailure}`);

/** The line that starts programs/slurm-job.ts, up to the argument that gives the index of the task. */
const startProgram = ({ program }: Order, { store, study, number }: ClusterRun, role: string, round: number) =>
  `exec ${[...program, role, store.root, study, String(number), String(round)].map(shellQuote).join(' ')}`;

/** A job array with `count` of a round's tasks, from the index `first` on. */
export interface JobArray {
  first: number;
  count: number;
  /** How many of its tasks may run at once. */
  throttle?: number;
  /** The id of a job that must have ended first. */
  after?: string;
}

const SETUP_FAILED: TaskEvent = { is: 'ended', error: 'a set-up line of the profile failed' };

export function taskScript(clusterRun: ClusterRun, round: Round, { first, count, throttle, after }: JobArray): string {
  const { order, number } = round;
  const hasArrays = order.site.arraySize > 0;
  const folder = clusterRun.roundFolder(number);
  const log = { folder, name: `task-${first}+${hasArrays ? '%a' : 0}.log` };
  const options = [];
  if (hasArrays) options.push(`--array=0-${count - 1}${throttle ? `%${throttle}` : ''}`);
  if (after) options.push(`--dependency=afterany:${after}`);
  // zedtwo retries tasks itself, so that it can count the tries, and ask for more time or memory.
  options.push('--no-requeue');
  const request = round.request as JobRequest;
  const lines = [...header(order.profile, clusterRun.jobName, request, log, options), ...rankLines(request)];
  lines.push(`zedtwo_task=$((${first} + ${hasArrays ? '$SLURM_ARRAY_TASK_ID' : 0}))`);
  if (order.profile.setup.length > 0) {
    const writeJournal = `echo ${shellQuote(JSON.stringify(SETUP_FAILED))} >>${shellQuote(folder)}/$zedtwo_task.jsonl`;
    lines.push(`zedtwo_give_up() { ${writeJournal}; exit 1; }`, ...setUpLines(order, 'zedtwo_give_up'));
  }
  const lastArguments = [String(Math.ceil(order.profile.fileDelay)), ...(order.plugins ?? [])];
  lines.push(
    `${startProgram(order, clusterRun, 'task', number)} "$zedtwo_task" ${lastArguments.map(shellQuote).join(' ')}\n`,
  );
  return lines.join('\n');
}

/** The steward needs no compute node to itself, and a partition of its own may lack the hardware that tasks ask for. */
function stewardProfile(profile: Profile): Profile {
  const { stewardPartition: partition = profile.partition, stewardQos: qos = profile.qos } = profile;
  const isOnlyForTasks = (option: string) =>
    isExclusiveOption(option) ||
    (partition !== profile.partition && /^--(constraint|gres|gpus|nodelist|reservation)/.test(option));
  return { ...profile, partition, qos, options: profile.options.filter((option) => !isOnlyForTasks(option)) };
}

/**
 * The steward starts after a delay, unless `startAfter` later tells it which arrays to wait for instead. The delay
 * doubles with each of the `idleRounds` in a row that found the queue full.
 */
export function stewardScript(
  clusterRun: ClusterRun,
  order: Order,
  round: number,
  request: JobRequest,
  idleRounds = 0,
) {
  const log = { folder: clusterRun.folder, name: 'steward.log' };
  const delay = Math.min(1800, 120 * 2 ** idleRounds);
  return [
    ...header(stewardProfile(order.profile), clusterRun.stewardName, request, log, [
      `--begin=now+${delay}`,
      '--requeue',
    ]),
    ...setUpLines(order, 'true'),
    `${startProgram(order, clusterRun, 'steward', round)} - ${Math.ceil(order.profile.fileDelay)}\n`,
  ].join('\n');
}
