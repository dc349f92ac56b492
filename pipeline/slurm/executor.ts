/** `run --executor slurm`: orders the missing work, and follows it for as long as the user stays. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Failure, Refusal } from '../../schemas/errors.js';
import type { Stage } from '../../stages/support/stage.js';
import type { Node } from '../plan/graph.js';
import { ancestry, readBy } from '../plan/nodes.js';
import { stagesOf } from '../plan/stages.js';
import { keepCopies } from '../run/copies.js';
import { diskWarning } from '../run/estimate/disk.js';
import { runLocally } from '../run/local.js';
import { registerSession } from '../run/registration.js';
import { Progress } from '../run/schedule/progress.js';
import type { RunLog, RunObserver } from '../run/schedule/runner.js';
import type { Session } from '../run/session.js';
import { Follower } from './follower.js';
import { refuseBeyondSite } from './rounds/allocation.js';
import { Coordinator, planRound, type Step } from './rounds/coordinator.js';
import { NO_RETRIES } from './rounds/retries.js';
import { patiently } from './rounds/run-task.js';
import { clusterTiming, taskPeak } from './rounds/sizing.js';
import { areBlocked, blockWarnings } from './site/blocked.js';
import { listJobs } from './site/scheduler.js';
import { requireCommands } from './site/shell.js';
import { ClusterRun, type Ending, type Order } from './state/cluster-run.js';
import { draftOrder, placeOrder, type SlurmOptions } from './submission/order.js';

/** Journals are read this often, and less often where there are many: never more than a hundred a second. */
const TICK_MS = 1000;
const MS_PER_JOURNAL = 10;
const MOST_UNANSWERED = 5;
const MOST_LOOKS = 4;

const DETACHED =
  'the study goes on in the queue: see `zedtwo status`, stop it with `zedtwo cancel`, or run it again to attach';

/** When to ask Slurm again: soon after news, and then ever less often, up to the profile's `poll`. */
class Pace {
  private due = 0;
  private pause = 0;

  constructor(private readonly longest: number) {}

  isDue = () => performance.now() >= this.due;

  hurry(): void {
    [this.due, this.pause] = [0, 500];
  }

  after(step: Step): void {
    this.pause = Math.min(2 * (this.pause || 2500), this.longest);
    const forRoom = step.is === 'full' ? Math.min(2000 * 2 ** step.idle, 1_800_000) : 0;
    this.due = performance.now() + Math.max(this.pause, forRoom);
  }
}

interface Watch {
  clusterRun: ClusterRun;
  order: Order;
  stages: Stage[];
  follower: Follower;
  say: (message: string) => void;
  /** Hears how many tasks are running, and whether Slurm will never start the others. */
  onTick: (running: number, isBlocked: boolean) => void;
}

/** The jobs that were just submitted. One has no reason for waiting until Slurm has looked at it, so it gets a moment. */
async function onceConsidered({ jobName, stewardName }: ClusterRun, signal?: AbortSignal) {
  for (let looks = 1; ; looks++) {
    const jobs = await listJobs([jobName, stewardName]);
    if (typeof jobs === 'string') return [];
    const isNew = jobs.some(({ name, state, reason }) => name === jobName && state === 'PENDING' && reason === 'None');
    if (!isNew || looks === MOST_LOOKS) return jobs;
    await sleep(TICK_MS, undefined, { signal });
  }
}

/** Undefined where the user detached. */
async function follow({ clusterRun, order, stages, follower, say, onTick }: Watch, { detach, signal }: SlurmOptions) {
  const coordinator = new Coordinator(clusterRun, { isAttended: !detach, stages, say, signal });
  const pace = new Pace(1000 * order.profile.poll);
  let unanswered = 0;
  let over = 0;
  let isBlocked = false;
  for (;;) {
    const ending = clusterRun.ending();
    follower.catchUp();
    onTick(follower.running(), isBlocked);
    follower.tell(ending?.news);
    if (ending) return ending;
    const { view } = follower;
    if (view?.isOver() && view.submitted().length > 0 && over < view.round.number) {
      over = view.round.number;
      pace.hurry();
    }
    if (pace.isDue()) {
      const step = await coordinator.step();
      pace.after(step);
      if (step.is === 'ended') continue;
      if (step.is === 'rejected') {
        const message = `Slurm refused the job (${step.complaint}); check the site profile against \`sinfo\` and your limits`;
        clusterRun.end({ is: 'broken', failed: [], message });
        throw clusterRun.lastRound()?.number === 1 ? new Refusal(message) : new Failure(message);
      }
      if (step.is === 'unanswered') {
        if (detach && ++unanswered >= MOST_UNANSWERED)
          throw new Failure(`Slurm does not answer (${step.complaint}); try again later`);
        say(`Slurm does not answer (${step.complaint}); jobs go on without it, and it will be asked again`);
      }
      const isLeaving = 'isKept' in step && step.isKept && detach;
      if (step.is === 'queued') {
        const jobs = isLeaving && step.jobs.length === 0 ? await onceConsidered(clusterRun, signal) : step.jobs;
        blockWarnings(jobs, clusterRun.stewardName).forEach(say);
        isBlocked = areBlocked(jobs.filter(({ name }) => name === clusterRun.jobName));
      }
      if (isLeaving) return undefined;
      if ('isKept' in step && !step.isKept)
        say('no steward job is in the queue: while that is so, only this command can carry the study on');
    }
    await sleep(Math.max(TICK_MS, MS_PER_JOURNAL * follower.running()), undefined, { signal });
  }
}

/** Brings the session up to date with what other machines wrote. */
async function conclude(
  session: Session,
  order: Order,
  ending: Ending,
  follower: Follower,
  signal?: AbortSignal,
): Promise<RunLog> {
  if (ending.is === 'cancelled')
    throw new Failure('the run was cancelled; all that had finished is kept, and the same command goes on from there');
  if (ending.is === 'broken') throw new Failure(ending.message);
  if (ending.graph !== order.graph)
    throw new Failure('another command changed the study meanwhile; run it again for its results');
  const { cache, plan, targets } = session;
  const nodes = ancestry(plan.graph, targets, readBy);
  const wanted = new Set(nodes);
  const failed = new Map(
    ending.failed
      .map(({ node, message }): [Node, string] => [plan.graph.nodes[node], message])
      .filter(([node]) => wanted.has(node)),
  );
  const isVisible = () => {
    follower.catchUp();
    for (const node of nodes) cache.lookUp(node);
    return failed.size > 0 ? [...follower.ran.keys()].every(cache.output) : targets.every((node) => cache.find(node));
  };
  await patiently(order.profile.fileDelay, isVisible, signal);
  return { ran: follower.ran, failed };
}

/** Undefined where the user detached: the study then goes on by itself. */
export async function runOnSlurm(session: Session, options: SlurmOptions = {}): Promise<RunLog | undefined> {
  await requireCommands('sbatch', 'squeue', 'scancel');
  const { cache, targets } = session;
  const draft = await draftOrder(session, options);
  const { order } = draft;
  for (const node of targets) cache.find(node, true);
  const pending = cache.pending(targets);
  const latest = () => new ClusterRun(session.store.own, session.name);
  const first = planRound(order, cache, pending, NO_RETRIES, 1);
  const isUnderWay = latest().order() && !latest().ending();
  // Binning and fits alone are not worth a wait in the queue.
  if (!first.request && !isUnderWay) return runLocally(session, { ...options, jobs: 1, threads: 1 });

  if (first.request) refuseBeyondSite(order, taskPeak(pending));
  registerSession(session);
  await keepCopies(cache, targets);
  const { jobs = 1, threads = 1 } = first.wishes;
  const resources = { jobs, threads, timing: clusterTiming(order, pending, cache) };
  const progress = options.observer ? undefined : new Progress(pending, resources);
  const observer = options.observer ?? (progress as RunObserver);
  const say = (message: string) => observer.say(message);
  const shortage = diskWarning(session.store.own, pending, options.maxSize);
  if (shortage) say(`warning: ${shortage}`);
  try {
    const clusterRun = await placeOrder(latest, draft, say, options.signal);
    const follower = new Follower(clusterRun, order.graph, pending, observer);
    const onTick = (running: number, isBlocked: boolean) => {
      if (running > 0) resources.jobs = running * jobs;
      if (progress) progress.halt = isBlocked && running === 0 ? 'blocked: Slurm will not start the tasks' : undefined;
    };
    const stages = stagesOf(session.study.kinds);
    const ending = await follow({ clusterRun, order, stages, follower, say, onTick }, options);
    if (ending) {
      const log = await conclude(session, order, ending, follower, options.signal);
      await keepCopies(cache, targets);
      return log;
    }
  } catch (error) {
    if (!options.signal?.aborted) throw error;
  } finally {
    progress?.close();
  }
  say(latest().lastRound() ? `detached; ${DETACHED}` : 'stopped before anything was submitted');
  return undefined;
}
