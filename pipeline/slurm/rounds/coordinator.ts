/**
 * Advances a cluster run: when a round has left the queue, this decides what to try again, and submits the next round.
 * Both the attached command and the steward job run a coordinator. Whichever gets the lock first does the work.
 */
import type { Stage } from '../../../stages/support/stage.js';
import type { Graph, Node } from '../../plan/graph.js';
import { keepCopies } from '../../run/copies.js';
import { counted } from '../../units.js';
import { cancelAll, cancelPending, isLive, listJobs, startAfter, type QueuedJob } from '../site/scheduler.js';
import type { ClusterRun, Order, RetryHistory, Round } from '../state/cluster-run.js';
import { appendEvent } from '../state/journal.js';
import { cancelJobs, Submitter } from '../submission/submit.js';
import { causeOf, EMPTY_HISTORY, updateHistory, type EndedTask } from './retries.js';
import { RoundView } from './round-view.js';
import { openCache, runTask } from './run-task.js';
import { planRound, stewardRequest } from './sizing.js';
import { stillPossible } from './split-work.js';

/** How many rounds in a row may find the queue full. With the steward's growing delay, this takes about a day. */
const MAX_IDLE_ROUNDS = 50;

/** How the run stands after the coordinator has done what it could. */
export type RunState =
  | { is: 'ended' }
  /** `jobs` is empty if the tasks were submitted just now. */
  | { is: 'queued'; hasSteward: boolean; jobs: QueuedJob[] }
  /** Files of the last round are not visible yet, or another process has just written the next round. */
  | { is: 'waitingForFiles' }
  | { is: 'queueFull'; hasSteward: boolean; idleRounds: number }
  | { is: 'unanswered'; error?: string }
  | { is: 'rejected'; error: string };

interface CoordinatorOptions {
  /** The id of this process's own Slurm job. Absent for the user's command. */
  ownJob?: string;
  /** Whether this process is the last task of a round, doing the steward's work. */
  isTask?: boolean;
  /** Whether this process stays until the run ends. */
  isAttached: boolean;
  stages: Stage[];
  say: (message: string) => void;
  signal?: AbortSignal;
}

export class Coordinator {
  private view?: RoundView;
  /** When this process first saw that the round had left the queue, by `performance.now()`. */
  private leftQueueAt?: number;
  private loaded?: { digest: string; graph: Graph };
  /** The stewards that this process has submitted, or has seen alive in the queue. */
  private readonly seenStewards = new Set<string>();

  constructor(
    private readonly clusterRun: ClusterRun,
    private readonly options: CoordinatorOptions,
  ) {}

  advance = (): Promise<RunState> => this.clusterRun.withLock(() => this.advanceLocked(), this.options.signal);

  /** Submits a steward that starts after these arrays, or else after a delay. Returns whether Slurm accepted it. */
  async submitSteward(arrays: string[] = [], queue?: QueuedJob[]): Promise<boolean> {
    const submitter = await this.submitter(this.clusterRun.order() as Order, queue);
    const result = await submitter.submitSteward(this.clusterRun.lastRound()?.number ?? 0);
    if (result.is === 'accepted' && arrays.length > 0) await startAfter(result.id, arrays);
    return result.is === 'accepted';
  }

  private async advanceLocked(): Promise<RunState> {
    const { clusterRun, options } = this;
    if (clusterRun.ending()) return { is: 'ended' };
    const order = clusterRun.order();
    const last = clusterRun.lastRound();
    if (!order) throw clusterRun.notVisible();
    if (last && last.number !== this.view?.round.number) {
      this.view = new RoundView(clusterRun, last);
      this.leftQueueAt = undefined;
    }
    const view = this.view?.refresh();

    const { queue, error } = await listJobs(clusterRun.jobNames());
    // If the journals show that the round is over, we can do without squeue.
    if (!queue && view && !view.isOver()) return { is: 'unanswered', error };
    const queued = await this.checkQueue(queue ?? []);
    if (queued) return queued;

    const review = await this.reviewRound(order, queue ?? []);
    if (!review) {
      options.say(
        `waiting up to ${order.profile.fileDelay} s for the files of round ${last?.number} to become visible`,
      );
      return { is: 'waitingForFiles' };
    }
    const { history, news } = review;
    for (const line of news) options.say(line);
    const { cache, targets, runnable } = await this.findWork(order, history);
    const foundNoRoom = view?.submissionEnd && view.submitted().length === 0;
    const idle = foundNoRoom ? view.round.idle + 1 : 0;
    const round = { ...planRound(order, cache, runnable, last, history), news, idle };
    if (round.request && this.wasStewardCancelled(queue)) {
      clusterRun.end({ is: 'cancelled', failed: [] });
      return { is: 'ended' };
    }
    if (idle > MAX_IDLE_ROUNDS) return { is: 'rejected', error: `the queue had no room in ${MAX_IDLE_ROUNDS} tries` };
    if (runnable.length > 0) {
      if (!clusterRun.writeRound(round)) return { is: 'waitingForFiles' };
      return round.request ? this.submitRound(round, queue) : this.runRoundHere(round);
    }
    await keepCopies(cache, targets);
    clusterRun.end({ is: 'finished', graph: order.graph, failed: history.failed, news });
    // A steward must not cancel itself.
    await (options.ownJob ? cancelPending : cancelAll)(clusterRun.stewardName);
    return { is: 'ended' };
  }

  /** Returns undefined if the round has left the queue. Otherwise it sees to it that a steward follows the round. */
  private async checkQueue(queue: QueuedJob[]): Promise<RunState | undefined> {
    const { ownJob, isTask } = this.options;
    const live = queue.filter(isLive);
    const stewards = live.filter(({ name, id }) => name === this.clusterRun.stewardName && id !== ownJob);
    for (const { id } of stewards) this.seenStewards.add(id);
    const tasks = live.filter(({ name }) => name === this.clusterRun.jobName);
    // A task that does the steward's work is itself still in the queue, and other tasks that have ended may be too.
    if (tasks.length === 0 || (isTask && this.view?.isOver())) return undefined;
    this.leftQueueAt = undefined;
    // A running steward may be about to exit, so another steward cannot rely on it.
    let hasSteward = stewards.some(({ state }) => state === 'PENDING' || (state === 'RUNNING' && !ownJob));
    const arrays = [...new Set(tasks.map(({ array }) => array))];
    if (!hasSteward && !this.wasStewardCancelled(queue)) hasSteward = await this.submitSteward(arrays, queue);
    return { is: 'queued', jobs: [...tasks, ...stewards], hasSteward };
  }

  /** If someone cancels the round's steward while this process is watching, we take it that they want no more jobs. */
  private wasStewardCancelled(queue: QueuedJob[] = []) {
    const id = this.view?.steward ?? '';
    return this.seenStewards.has(id) && queue.some((job) => job.id === id && job.state === 'CANCELLED');
  }

  /** The history after the round that has left the queue. Undefined while files of that round may still become visible. */
  private async reviewRound(latestOrder: Order, queue: QueuedJob[]) {
    const noFailures = { history: EMPTY_HISTORY, news: [] };
    const view = this.view?.refresh();
    if (!view) return noFailures;
    const { order, history, number } = view.round;
    this.leftQueueAt ??= performance.now();
    const isRecent = (time: number) => performance.now() - time < 1000 * order.profile.fileDelay;
    // The tasks of an array that were cancelled before they began share one line of squeue, with an id such as `120_[3-9]`.
    const states = new Map(queue.map((job) => [job.id.includes('[') ? job.array : job.id, job.state]));
    const tasks: EndedTask[] = view.submitted().map((task) => ({ ...task, cause: causeOf(task, states) }));
    // Slurm may have forgotten a task that is still running, or the end of its journal may not be visible yet.
    const silent = tasks.filter(({ ended, cause }) => !ended && !cause);
    if (silent.length > 0 && isRecent(this.leftQueueAt)) return undefined;
    if (silent.some(({ lastEventAt }) => isRecent(lastEventAt))) return undefined;

    const newlyFailed = tasks.flatMap(({ failed }) => [...failed.keys()]);
    const { cache, runnable } = await this.findWork(order, history, newlyFailed);
    const { nodes } = cache.graph;
    const toRun = new Set(runnable);
    // Under --max-size, a file may be missing because it was deleted after use. Then only its record must be visible.
    const isInvisible = (id: number) =>
      !cache.output(nodes[id]) || (order.maxSize === undefined && toRun.has(nodes[id]));
    const hasInvisibleOutput = ({ ran, ended, cause, targets }: EndedTask) => {
      const succeeded = ended && !cause && !ended.error;
      return ran.some(isInvisible) || (succeeded && targets.some((id) => toRun.has(nodes[id])));
    };
    if (tasks.some(hasInvisibleOutput) && isRecent(this.leftQueueAt)) return undefined;

    // The history starts afresh if the user has changed the study or restarted the run.
    if (latestOrder.graph !== order.graph || latestOrder.forgiven >= number) return noFailures;
    return updateHistory(history, tasks, nodes, toRun, latestOrder.profile.retries);
  }

  /** Reads the store anew. `runnable` has the nodes that are still to be run, and depend on no failed node. */
  private async findWork(order: Order, history: RetryHistory, newlyFailed: number[] = []) {
    const graph = await this.graphOf(order);
    const targets = order.targets.map((id) => graph.nodes[id]);
    const cache = openCache(this.clusterRun, order, graph, targets, this.options.say);
    const failed = new Set([...history.failed.map(({ node }) => node), ...newlyFailed]);
    const abandoned = new Set(history.abandoned);
    const isTarget = new Set(targets);
    const isWanted = (node: Node) => isTarget.has(node) || (!cache.output(node) && !abandoned.has(node.id));
    return { cache, targets, runnable: stillPossible(cache.pending(targets), failed, isWanted) };
  }

  /** The last round only bins and fits. Any steward stays in the queue meanwhile, in case this process is killed. */
  private async runRoundHere(round: Round): Promise<RunState> {
    const { stages, signal, ownJob, say } = this.options;
    appendEvent(this.clusterRun.journalPath(round.number, 'jobs'), { is: 'sealed' });
    // The user's command shows the journal, so it must not print the same lines too.
    await runTask(this.clusterRun, round, 0, { stages, signal, print: ownJob ? say : () => undefined });
    signal?.throwIfAborted();
    return this.advanceLocked();
  }

  private async submitRound(round: Round, queue?: QueuedJob[]): Promise<RunState> {
    const { clusterRun } = this;
    const { say, isAttached } = this.options;
    await cancelPending(clusterRun.stewardName);
    const submitter = await this.submitter(round.order, queue);
    const { ids, taskCount, stoppedBy, steward } = await submitter.submitRound(round, isAttached);
    if (submitter.memoryOptionError)
      say(`Slurm refused --mem (${submitter.memoryOptionError}), so jobs omit it; put "memory: none" in the profile`);
    // The user may have cancelled the run during the submission.
    if (clusterRun.ending()) {
      await cancelJobs(clusterRun);
      return { is: 'ended' };
    }
    if (steward) this.seenStewards.add(steward);
    const hasSteward = steward !== undefined;
    if (taskCount === 0 && stoppedBy) {
      if (stoppedBy.is === 'queueFull' || stoppedBy.is === 'unanswered') {
        say(`Slurm accepts no task at present (${stoppedBy.error}); trying again later`);
        return { is: 'queueFull', hasSteward, idleRounds: round.idle };
      }
      await cancelPending(clusterRun.stewardName);
      return { is: 'rejected', error: stoppedBy.error };
    }
    const postponed = round.tasks.length - taskCount;
    const later = postponed > 0 ? `; ${postponed} more will follow, as the queue has no room for them now` : '';
    say(`submitted ${counted(taskCount, 'task')} as ${ids.length > 1 ? 'jobs' : 'job'} ${ids.join(', ')}${later}`);
    return { is: 'queued', hasSteward, jobs: [] };
  }

  private async submitter(order: Order, queue?: QueuedJob[]) {
    const { nodes } = await this.graphOf(order);
    return new Submitter(this.clusterRun, order, stewardRequest(order, nodes), queue);
  }

  private async graphOf(order: Order) {
    if (this.loaded?.digest !== order.graph)
      this.loaded = { digest: order.graph, graph: await this.clusterRun.loadGraph(order, this.options.stages) };
    return this.loaded.graph;
  }
}
