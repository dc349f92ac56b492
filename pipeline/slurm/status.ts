/** `zedtwo status` and `zedtwo cancel`. Neither reads the study, so both work while it is being edited. */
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
import { RoundView, withLog } from './rounds/round-view.js';
import { areBlocked, blockWarnings } from './site/blocked.js';
import { isLive, listJobs } from './site/scheduler.js';
import { requireCommands } from './site/shell.js';
import { ClusterRun } from './state/cluster-run.js';
import { setOptions, type Vars } from '../study/variables.js';
import { cancelJobs } from './submission/submit.js';

/** The latest run of the study at `path`, under any name by which the store may know that study. */
export function findClusterRun(path: string, root = defaultStore(dirname(resolve(path))), set?: Vars): ClusterRun {
  const store = openStore({ root, access: 'read' });
  const runOf = (name: string) => new ClusterRun(store.own, name);
  const options = setOptions(set);
  const former = options ? undefined : formerName(store, path);
  const names = possibleNames(store, path, options).concat(former ?? []);
  const clusterRun = names.map(runOf).find(({ number }) => number > 0) ?? runOf(studyName(store, path) + options);
  if (clusterRun.number === 0 && !existsSync(path)) throw new Refusal(`${path}: there is no such file`);
  return clusterRun;
}

/** This is also the output of `status --json`. */
export async function statusOf(clusterRun: ClusterRun, stages: Stage[]) {
  const order = clusterRun.order();
  const ending = clusterRun.ending();
  const lastRound = clusterRun.lastRound();
  if (!order) return { state: 'not submitted' } as const;
  if (!ending) await requireCommands('squeue');
  const { queue, error } = ending ? { queue: [], error: undefined } : await listJobs(clusterRun.jobNames());
  const live = queue?.filter(isLive) ?? [];
  const tasks = live.filter(({ name }) => name === clusterRun.jobName);
  const waiting = tasks.filter(({ state }) => state === 'PENDING');
  const waitingByReason = [...groupBy(waiting, ({ reason }) => reason)];

  const graph = await clusterRun.loadGraph(order, stages);
  const targets = order.targets.map((id) => graph.nodes[id]);
  const store = openStore({ root: clusterRun.store.root, alsoRead: order.alsoRead, access: 'read' });
  const cache = new CacheState(graph, store, { within: targets });
  const inversions = ancestry(graph, targets).filter(isInversion);

  const warnings = new Set(blockWarnings(live, clusterRun.stewardName));
  if (!queue) warnings.add(`Slurm does not answer (${error})`);
  const isFinished = ending?.is === 'finished';
  const earlierFailures = isFinished ? ending.failed : (lastRound?.history.failed ?? []);
  const failures = earlierFailures.map(({ where, message }) => `${where}: ${message}`);
  for (const round of clusterRun.roundsAfter(0)) {
    // The failures of the round under way are not in any history yet, so they are taken from its journals.
    const isCurrent = !isFinished && round.number === lastRound?.number && round.order.graph === order.graph;
    new RoundView(clusterRun, round, (event, task) => {
      if (event.is === 'said' && event.message.startsWith('WARNING')) warnings.add(event.message);
      if (isCurrent && event.is === 'failed')
        failures.push(withLog(`${describeNode(graph.nodes[event.node])}: ${event.message}`, task));
      if (isCurrent && event.is === 'ended' && event.error)
        failures.push(withLog(`${task.subject}: ${event.error}`, task));
    }).refresh();
  }
  if (ending?.message) failures.push(ending.message);
  const stateOfRun = () => {
    if (ending?.is === 'cancelled') return 'cancelled';
    if (ending) return failures.length > 0 ? 'failed' : 'finished';
    if (!queue) return 'unknown';
    if (live.length === 0) return 'stalled';
    return areBlocked(tasks.length > 0 ? tasks : live) ? 'blocked' : 'running';
  };
  return {
    state: stateOfRun(),
    round: lastRound?.number ?? 0,
    inversions: { done: inversions.filter(cache.output).length, total: inversions.length },
    tasks: { running: tasks.length - waiting.length, waiting: waiting.length },
    reasons: Object.fromEntries(waitingByReason.map(([reason, jobs]) => [reason, jobs.length])),
    jobs: [...new Set(live.map(({ array }) => array))],
    failures,
    warnings: [...warnings],
    logs: clusterRun.folder,
  } as const;
}

const ADVICE: Record<string, string> = {
  finished: 'run the study to print its results',
  failed: 'fix the failures listed below, and run the study again',
  cancelled: 'run the study again to continue',
  blocked: 'its jobs are in the queue, but Slurm will not start them, for the reason below',
  stalled: 'the run is not finished, but has no job in the queue; run the study again to continue',
};

export function formatStatus(status: Awaited<ReturnType<typeof statusOf>>): string {
  if (status.state === 'not submitted') return 'not submitted: you have not run this study on Slurm with this store';
  const { state, round, inversions, tasks, jobs, failures, warnings, logs } = status;
  const lines = [ADVICE[state] ? `${state}: ${ADVICE[state]}` : state];
  lines.push(`inversions: ${inversions.done} of ${inversions.total}`);
  if (jobs.length > 0) {
    const reasons = Object.entries(status.reasons).map(([reason, count]) => `${reason} ${count}`);
    const why = reasons.length > 0 ? ` (${reasons.join(', ')})` : '';
    lines.push(`round ${round}: ${counted(tasks.running, 'task')} running, ${tasks.waiting} waiting${why}`);
    lines.push(`jobs: ${jobs.join(', ')}`);
  }
  lines.push(`logs: ${logs}`);
  return printable([...lines, ...failures.map((failure) => `failed: ${failure}`), ...warnings].join('\n'));
}

/** Returns whether a run was under way. The ending is written first, so that no steward submits anything more. */
export async function cancelClusterRun(clusterRun: ClusterRun): Promise<boolean> {
  await requireCommands('scancel');
  if (clusterRun.number === 0) return false;
  const wasUnderWay = !clusterRun.ending();
  clusterRun.end({ is: 'cancelled', failed: [] });
  const error = await cancelJobs(clusterRun);
  if (error) throw new Failure(`nothing more will be submitted, but jobs may still be queued (${error}); cancel again`);
  return wasUnderWay;
}
