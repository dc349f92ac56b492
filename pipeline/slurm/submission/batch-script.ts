/** The batch scripts. Only the profile's set-up lines are code: every other word is quoted for sbatch or for the shell. */
import { join } from 'node:path';
import { quote } from '../../../schemas/quote.js';
import { isExclusive } from '../site/limits.js';
import type { Profile } from '../site/profile.js';
import type { Batch, ClusterRun, Order, Request, Round } from '../state/cluster-run.js';
import type { TaskEvent } from '../state/journal.js';

/** sbatch splits a directive at spaces and ends it at #, outside quotes. A backslash escapes anywhere. */
function directive(option: string): string {
  const [, name, value] = /^([^=]*)=(.*)$/.exec(option) ?? [];
  if (!name || /^[\w./:,%+-]*$/.test(value)) return `#SBATCH ${option}`;
  return `#SBATCH ${name}="${value.replace(/["\\]/g, '\\$&')}"`;
}

/** A file name pattern has %% for %, but no way to spell a backslash or a new line. */
const isSpellable = (path: string) => !/[\\\p{Cc}]/u.test(path);

interface Log {
  folder: string;
  /** The file's name, as a pattern of sbatch and as a word of the shell. */
  pattern: string;
  word: string;
}

function head(profile: Profile, name: string, request: Request, log: Log, more: string[]): string[] {
  const { partition, account, qos } = profile;
  const output = isSpellable(log.folder) ? join(log.folder.replaceAll('%', '%%'), log.pattern) : '/dev/null';
  const options = [
    `--job-name=${name}`,
    ...Object.entries({ partition, account, qos }).flatMap(([key, value]) => (value ? `--${key}=${value}` : [])),
    ...['--nodes=1', '--ntasks=1', `--cpus-per-task=${request.cores}`],
    `--time=${request.minutes}`,
    ...(request.mebibytes === undefined ? [] : [`--mem=${request.mebibytes && `${request.mebibytes}M`}`]),
    ...[`--output=${output}`, '--open-mode=append'],
    ...more,
    ...profile.options,
  ];
  const redirect = isSpellable(log.folder) ? [] : [`exec >>${quote(log.folder)}/${log.word} 2>&1`];
  return ['#!/bin/bash', ...options.map(directive), '', ...redirect];
}

export const withoutMemory = (script: string) => script.replace(/^#SBATCH --mem=.*\n/m, '');

const setUp = ({ profile }: Order, otherwise: string) =>
  profile.setup.filter((lines) => lines.trim()).map((lines) => `{ :\n${lines.trimEnd()}\n} || ${otherwise}`);

const command = ({ program }: Order, { store, study, number }: ClusterRun, role: string, round: number) =>
  `exec ${[...program, role, store.root, study, String(number), String(round)].map(quote).join(' ')}`;

export interface Placement extends Batch {
  /** How many of its tasks may run at once. */
  throttle?: number;
  /** The job that must have ended first. */
  after?: string;
}

const SETUP_FAILED: TaskEvent = { is: 'ended', error: 'a set-up line of the profile failed' };

export function taskScript(clusterRun: ClusterRun, round: Round, { first, count, throttle, after }: Placement): string {
  const { order, number } = round;
  const isArray = order.site.arraySize > 0;
  const index = isArray ? '$SLURM_ARRAY_TASK_ID' : '0';
  const folder = clusterRun.roundFolder(number);
  const log = { folder, pattern: `task-${first}+${isArray ? '%a' : 0}.log`, word: `task-${first}+${index}.log` };
  const more = [
    ...(isArray ? [`--array=0-${count - 1}${throttle ? `%${throttle}` : ''}`] : []),
    ...(after ? [`--dependency=afterany:${after}`] : []),
    // Retries are counted here, and ask for more where that was the trouble.
    '--no-requeue',
  ];
  const lastWords = [String(Math.ceil(order.profile.fileDelay)), ...(order.plugins ?? [])];
  const giveUp = `zedtwo_give_up() { echo ${quote(JSON.stringify(SETUP_FAILED))} >>${quote(folder)}/$zedtwo_task.jsonl; exit 1; }`;
  return [
    ...head(order.profile, clusterRun.jobName, round.request as Request, log, more),
    `zedtwo_task=$((${first} + ${index}))`,
    ...(order.profile.setup.length > 0 ? [giveUp, ...setUp(order, 'zedtwo_give_up')] : []),
    `${command(order, clusterRun, 'task', number)} "$zedtwo_task" ${lastWords.map(quote).join(' ')}\n`,
  ].join('\n');
}

/** The steward needs no node to itself, and in a partition of its own the tasks' options may not be met. */
function stewardProfile(profile: Profile): Profile {
  const { stewardPartition: partition = profile.partition, stewardQos: qos = profile.qos } = profile;
  const isForTasks = (option: string) =>
    isExclusive(option) ||
    (partition !== profile.partition && /^--(constraint|gres|gpus|nodelist|reservation)/.test(option));
  return { ...profile, partition, qos, options: profile.options.filter((option) => !isForTasks(option)) };
}

/** It begins after `delay` seconds, unless it is told which arrays to wait for instead. */
export function stewardScript(
  clusterRun: ClusterRun,
  order: Order,
  round: number,
  request: Request,
  delay: number,
): string {
  const log = { folder: clusterRun.folder, pattern: 'steward.log', word: 'steward.log' };
  return [
    ...head(stewardProfile(order.profile), clusterRun.stewardName, request, log, [`--begin=now+${delay}`, '--requeue']),
    ...setUp(order, 'true'),
    `${command(order, clusterRun, 'steward', round)} - ${Math.ceil(order.profile.fileDelay)}\n`,
  ].join('\n');
}
