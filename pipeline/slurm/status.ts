/** `status` and `cancel`. Neither reads the study, so both work while it is being edited. */
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { defaultStore, openStore } from '../../artifacts/open.js';
import { formerName, possibleNames, studyName } from '../../artifacts/study-names.js';
import { groupBy } from '../../schemas/collections.js';
import { Failure, Refusal } from '../../schemas/errors.js';
import type { Stage } from '../../stages/support/stage.js';
import { ancestry, describeNode, isInversion } from '../plan/nodes.js';
import { CacheState } from '../run/cache-state.js';
import { printable } from '../terminal.js';
import { counted } from '../units.js';
import { RoundView } from './rounds/round-view.js';
import { loadGraph } from './rounds/run-task.js';
import { areBlocked, blockWarnings } from './site/blocked.js';
import { isLive, listJobs } from './site/scheduler.js';
import { requireCommands } from './site/shell.js';
import { ClusterRun } from './state/cluster-run.js';
import { cancelJobs } from './submission/submit.js';

export function findClusterRun(path: string, root = defaultStore(dirname(resolve(path)))): ClusterRun {
  const store = openStore({ root, access: 'read' });
  const under = (name: string) => new ClusterRun(store.own, name);
  const names = [...possibleNames(store, path), formerName(store, path) ?? []].flat();
  const clusterRun = names.map(under).find(({ number }) => number > 0) ?? under(studyName(store, path));
  if (clusterRun.number === 0 && !existsSync(path)) throw new Refusal(`${path}: there is no such file`);
  return clusterRun;
}

export async function statusOf(clusterRun: ClusterRun, stages: Stage[]) {
  const order = clusterRun.order();
  const ending = clusterRun.ending();
  const round = clusterRun.lastRound();
  if (!order) return { state: 'not submitted' } as const;
  if (!ending) await requireCommands('squeue');
  const answer = ending ? [] : await listJobs([clusterRun.jobName, clusterRun.stewardName]);
  const live = typeof answer === 'string' ? [] : answer.filter(isLive);
  const tasks = live.filter(({ name }) => name === clusterRun.jobName);
  const waiting = tasks.filter(({ state }) => state === 'PENDING');

  const graph = await loadGraph(clusterRun, order, stages);
  const within = order.targets.map((id) => graph.nodes[id]);
  const store = openStore({ root: clusterRun.store.root, alsoRead: order.alsoRead, access: 'read' });
  const cache = new CacheState(graph, store, { within });
  const inversions = ancestry(graph, within).filter(isInversion);

  const warnings = new Set(blockWarnings(live, clusterRun.stewardName));
  if (typeof answer === 'string') warnings.add(`Slurm does not answer (${answer})`);
  const isOver = ending?.is === 'finished';
  const failures = (isOver ? ending.failed : (round?.history.failed ?? [])).map(
    ({ where, message }) => `${where}: ${message}`,
  );
  for (let number = 1, each; (each = clusterRun.round(number)); number++) {
    const isNews = !isOver && number === round?.number && each.order.graph === order.graph;
    new RoundView(clusterRun, each, (event, { subject, job }) => {
      const log = job ? ` (log: ${job.log})` : '';
      if (event.is === 'said' && event.message.startsWith('WARNING')) warnings.add(event.message);
      if (isNews && event.is === 'failed')
        failures.push(`${describeNode(graph.nodes[event.node])}: ${event.message}${log}`);
      if (isNews && event.is === 'ended' && event.error) failures.push(`${subject}: ${event.error}${log}`);
    }).refresh();
  }
  if (ending?.message) failures.push(ending.message);
  const queued = areBlocked(tasks.length > 0 ? tasks : live) ? 'blocked' : 'running';
  const going = typeof answer === 'string' ? 'unknown' : live.length > 0 ? queued : 'stalled';
  const ended = ending?.is === 'cancelled' ? 'cancelled' : failures.length > 0 ? 'failed' : 'finished';
  return {
    state: ending ? ended : going,
    round: round?.number ?? 0,
    inversions: { done: inversions.filter(cache.output).length, total: inversions.length },
    tasks: { running: tasks.length - waiting.length, waiting: waiting.length },
    reasons: Object.fromEntries(
      [...groupBy(waiting, ({ reason }) => reason)].map(([reason, all]) => [reason, all.length]),
    ),
    jobs: [...new Set(live.map(({ array }) => array))],
    failures,
    warnings: [...warnings],
    logs: clusterRun.folder,
  } as const;
}

const ADVICE: Record<string, string> = {
  finished: 'run the study to print its results',
  failed: 'put right what is named below, and run the study again',
  cancelled: 'run the study again to go on',
  blocked: 'its jobs are in the queue, but Slurm will not start them, for the reason below',
  stalled: 'no job of it is left in the queue; run the study again to go on',
};

export function formatStatus(status: Awaited<ReturnType<typeof statusOf>>): string {
  if (status.state === 'not submitted') return 'not submitted: you have not run this study on Slurm with this store';
  const { state, round, inversions, tasks, jobs, failures, warnings, logs } = status;
  const reasons = Object.entries(status.reasons).map(([reason, count]) => `${reason} ${count}`);
  const queue = `${counted(tasks.running, 'task')} running, ${tasks.waiting} waiting${reasons.length ? ` (${reasons.join(', ')})` : ''}`;
  const lines = [
    [state, ADVICE[state]].filter(Boolean).join(': '),
    `inversions: ${inversions.done} of ${inversions.total}`,
    ...(jobs.length > 0 ? [`round ${round}: ${queue}`, `jobs: ${jobs.join(', ')}`] : []),
    `logs: ${logs}`,
    ...failures.map((failure) => `failed: ${failure}`),
    ...warnings,
  ];
  return printable(lines.join('\n'));
}

/** Gives whether a run was under way. The ending is written first, so that no steward submits anything more. */
export async function cancelClusterRun(clusterRun: ClusterRun): Promise<boolean> {
  await requireCommands('scancel');
  if (clusterRun.number === 0) return false;
  const wasUnderWay = !clusterRun.ending();
  clusterRun.end({ is: 'cancelled', failed: [] });
  const [complaint] = await cancelJobs(clusterRun);
  if (complaint) throw new Failure(`no more will be submitted, but jobs may be left (${complaint}); cancel again`);
  return wasUnderWay;
}
