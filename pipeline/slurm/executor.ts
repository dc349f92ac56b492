/** `run --executor slurm`: submits the missing work, and shows its progress until it ends or the user detaches. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Failure, Refusal } from '../../schemas/errors.js';
import type { Stage } from '../../stages/support/stage.js';
import type { Node } from '../plan/graph.js';
import { ancestry, readBy } from '../plan/nodes.js';
import { stagesOf } from '../plan/stages.js';
import { keepCopies } from '../run/copies.js';
import { diskWarning } from '../run/estimate/disk.js';
import { calibrateLaunches } from '../run/estimate/launches.js';
import { runLocally } from '../run/local.js';
import { registerSession } from '../run/registration.js';
import { Progress } from '../run/schedule/progress.js';
import type { RunLog, RunObserver } from '../run/schedule/runner.js';
import type { Session } from '../run/session.js';
import { setOptions } from '../study/variables.js';
import { Follower } from './follower.js';
import { checkSiteLimits } from './rounds/allocation.js';
import { Coordinator, type RunState } from './rounds/coordinator.js';
import { clusterTiming, planRound, taskPeakMemory } from './rounds/sizing.js';
import { areBlocked, blockWarnings } from './site/blocked.js';
import { listJobs } from './site/scheduler.js';
import { requireCommands } from './site/shell.js';
import { memoryAdvice } from './site/submit-errors.js';
import { ClusterRun, waitForFiles, type Ending, type Order } from './state/cluster-run.js';
import { fetchForCluster } from './submission/fetch.js';
import { createOrder, joinOrStartRun, type SlurmOptions } from './submission/order.js';

/** Journals are read once a second. If many tasks are running it is less often, so at most 100 are read each second. */
const TICK_MS = 1000;
const MS_PER_JOURNAL = 10;
/** With --detach, the command gives up when squeue has failed this many times. */
const MAX_UNANSWERED = 5;

/** When to call squeue next. The pause doubles after each call, up to the profile's `poll`. */
class PollTimer {
  private dueAt = 0;
  private pause = 2500;

  constructor(private readonly longestPause: number) {}

  isDue = () => performance.now() >= this.dueAt;

  restart(): void {
    this.dueAt = 0;
    this.pause = 500;
  }

  scheduleAfter(state: RunState): void {
    this.pause = Math.min(2 * this.pause, this.longestPause);
    const pauseForFullQueue = state.is === 'queueFull' ? Math.min(2000 * 2 ** state.idleRounds, 1_800_000) : 0;
    this.dueAt = performance.now() + Math.max(this.pause, pauseForFullQueue);
  }
}

/** Lists jobs that were just submitted. They have no reason for waiting until the scheduler has seen them, so wait briefly. */
async function listNewJobs(clusterRun: ClusterRun, signal?: AbortSignal) {
  for (let triesLeft = 3; ; triesLeft--) {
    const { queue = [] } = await listJobs(clusterRun.jobNames());
    const waiting = queue.filter(({ name, state }) => name === clusterRun.jobName && state === 'PENDING');
    if (triesLeft === 0 || waiting.every(({ reason }) => reason !== 'None')) return queue;
    await sleep(TICK_MS, undefined, { signal });
  }
}

interface Attachment {
  clusterRun: ClusterRun;
  order: Order;
  stages: Stage[];
  follower: Follower;
  /** Is told how many tasks are running, and whether Slurm will never start the others. */
  onTick: (running: number, isBlocked: boolean) => void;
}

/** Advances the run until it ends. With --detach, it returns undefined as soon as a steward is in the queue. */
async function follow({ clusterRun, order, stages, follower, onTick }: Attachment, { detach, signal }: SlurmOptions) {
  const { say } = follower;
  const coordinator = new Coordinator(clusterRun, { isAttached: !detach, stages, say, signal });
  const timer = new PollTimer(1000 * order.profile.poll);
  let unanswered = 0;
  let lastEndedRound = 0;
  let isBlocked = false;
  for (;;) {
    const ending = clusterRun.ending();
    follower.catchUp();
    onTick(follower.runningTasks(), isBlocked);
    ending?.news?.forEach(say);
    if (ending) return ending;
    const { view } = follower;
    if (view?.isOver() && view.submitted().length > 0 && lastEndedRound < view.round.number) {
      lastEndedRound = view.round.number;
      timer.restart();
    }
    if (timer.isDue()) {
      const state = await coordinator.advance();
      timer.scheduleAfter(state);
      if (state.is === 'ended') continue;
      if (state.is === 'rejected') {
        const advice = memoryAdvice(state.error) ?? 'check the site profile against `sinfo` and your limits';
        const message = `Slurm refused the job (${state.error}); ${advice}`;
        clusterRun.end({ is: 'broken', failed: [], message });
        throw clusterRun.lastRound()?.number === 1 ? new Refusal(message) : new Failure(message);
      }
      if (state.is === 'unanswered') {
        unanswered++;
        if (detach && unanswered >= MAX_UNANSWERED)
          throw new Failure(`Slurm does not answer (${state.error}); try again later`);
        say(`Slurm does not answer (${state.error}); running jobs are not affected, and zedtwo will ask again`);
      }
      const canDetach = detach && 'hasSteward' in state && state.hasSteward;
      if (state.is === 'queued') {
        const jobs = canDetach && state.jobs.length === 0 ? await listNewJobs(clusterRun, signal) : state.jobs;
        blockWarnings(jobs, clusterRun.stewardName).forEach(say);
        isBlocked = areBlocked(jobs.filter(({ name }) => name === clusterRun.jobName));
      }
      if (canDetach) return undefined;
      if ('hasSteward' in state && !state.hasSteward)
        say('no steward job is in the queue to submit further work, so keep this command running');
    }
    await sleep(Math.max(TICK_MS, MS_PER_JOURNAL * follower.runningTasks()), undefined, { signal });
  }
}

/** Waits until the session can see what the compute nodes wrote, and returns the log that a local run would have. */
async function collectResults(session: Session, { order, follower }: Attachment, ending: Ending, signal?: AbortSignal) {
  if (ending.is === 'cancelled')
    throw new Failure('the run was cancelled; finished work is kept, so run the same command to continue');
  if (ending.is === 'broken') throw new Failure(ending.message);
  if (ending.graph !== order.graph)
    throw new Failure(
      'another command has submitted a different version of the study; run this one again for its results',
    );
  const { cache, plan, targets } = session;
  const nodes = new Set(ancestry(plan.graph, targets, readBy));
  const failed = new Map<Node, string>();
  for (const { node, message } of ending.failed)
    if (nodes.has(plan.graph.nodes[node])) failed.set(plan.graph.nodes[node], message);
  const isVisible = () => {
    follower.catchUp();
    for (const node of nodes) cache.lookUp(node);
    return failed.size > 0 ? [...follower.ran.keys()].every(cache.output) : targets.every((node) => cache.find(node));
  };
  await waitForFiles(order.profile.fileDelay, isVisible, signal);
  await keepCopies(cache, targets);
  return { ran: follower.ran, failed };
}

/** Returns undefined if the user detached. The run then continues by itself. */
export async function runOnSlurm(session: Session, options: SlurmOptions = {}): Promise<RunLog | undefined> {
  await requireCommands('sbatch', 'squeue', 'scancel');
  const { cache, targets } = session;
  const { order, graph } = await createOrder(session, options);
  // This checks each target's file, so that a damaged one counts as work to do.
  for (const node of targets) cache.find(node, true);
  const pending = cache.pending(targets);
  const latestRun = () => new ClusterRun(session.store.own, session.name);
  const firstRound = planRound(order, cache, pending);
  // Binning and fits alone are not worth a wait in the queue.
  if (!firstRound.request && !latestRun().isUnderWay()) return runLocally(session, { ...options, jobs: 1, threads: 1 });

  if (firstRound.request) checkSiteLimits(order, taskPeakMemory(pending));
  registerSession(session);
  await keepCopies(cache, targets);
  await fetchForCluster(session, pending, options);
  const { jobs = 1, threads = 1 } = firstRound.wishes;
  const launchTiming = calibrateLaunches(cache, pending, order.hadrons);
  const resources = { jobs, threads, timing: clusterTiming(order, pending, cache), launchTiming, launchesAtOnce: 1 };
  const progress = options.observer ? undefined : new Progress(pending, resources);
  const observer = options.observer ?? (progress as RunObserver);
  const say = (message: string) => observer.say(message);
  const shortage = diskWarning(session.store.own, pending, options.maxSize);
  if (shortage) say(`warning: ${shortage}`);
  const onTick = (running: number, isBlocked: boolean) => {
    if (running > 0) Object.assign(resources, { jobs: running * jobs, launchesAtOnce: running });
    if (progress) progress.halt = isBlocked && running === 0 ? 'blocked: Slurm will not start the tasks' : undefined;
  };
  try {
    const clusterRun = await latestRun().withLock(() => joinOrStartRun(latestRun(), order, graph, say), options.signal);
    const follower = new Follower(clusterRun, order.graph, pending, observer);
    const attachment = { clusterRun, order, stages: stagesOf(session.study.kinds), follower, onTick };
    const ending = await follow(attachment, options);
    if (ending) return await collectResults(session, attachment, ending, options.signal);
  } catch (error) {
    if (!options.signal?.aborted) throw error;
  } finally {
    progress?.close();
  }
  const set = setOptions(session.study.set);
  const advice = `see \`zedtwo status${set}\`, stop it with \`zedtwo cancel${set}\`, or run it again to attach`;
  if (latestRun().lastRound()) say(`detached; the study goes on in the queue: ${advice}`);
  else say('stopped before anything was submitted');
  return undefined;
}
