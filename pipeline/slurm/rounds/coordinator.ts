/**
 * Moves a cluster run on: once a round has left the queue, it judges it, and opens the next. The attached command does
 * this, and so does the steward job that follows each round; whichever comes first.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { Claims } from '../../../artifacts/claims.js';
import { digestText } from '../../../artifacts/digest.js';
import type { RecipeKey } from '../../../schemas/record.js';
import type { Stage } from '../../../stages/support/stage.js';
import type { Graph, Node } from '../../plan/graph.js';
import type { CacheState } from '../../run/cache-state.js';
import { keepCopies } from '../../run/copies.js';
import { counted } from '../../units.js';
import { cancelByName, isLive, listJobs, type QueuedJob } from '../site/scheduler.js';
import type { ClusterRun, Order, RetryHistory, Round } from '../state/cluster-run.js';
import { append } from '../state/journal.js';
import { cancelJobs, Submitter } from '../submission/submit.js';
import { judge, NO_RETRIES, type Verdict } from './retries.js';
import { causeOf, RoundView } from './round-view.js';
import { cacheStateOf, loadGraph, notShared, runTask } from './run-task.js';
import { planTasks, stewardRequest } from './sizing.js';
import { describeTask, sinksOf, stillPossible, withNeeds } from './split-work.js';

/** With the steward's growing delay, this is about a day. */
const MOST_IDLE = 50;

const FRESH = { history: NO_RETRIES, news: [] as string[] };

export type Step =
  | { is: 'ended' }
  /** Tasks are in the queue. `isKept` says that a steward is too. */
  | { is: 'queued'; isKept: boolean; jobs: QueuedJob[] }
  /** Files are awaited, or another process has just moved. */
  | { is: 'settling' }
  | { is: 'full'; isKept: boolean; idle: number }
  | { is: 'unanswered' | 'rejected'; complaint: string };

/** One process at a time acts for a study. The lock of one that has died expires. */
export async function exclusively<Value>(
  { store, jobName }: ClusterRun,
  act: () => Promise<Value>,
  signal?: AbortSignal,
) {
  const claims = new Claims(store);
  try {
    while (!claims.take(digestText(jobName) as RecipeKey)) await sleep(500, undefined, { signal });
    return await act();
  } finally {
    claims.close();
  }
}

/** The next round of `pending`. With no task for the cluster, it is the last. */
export function planRound(
  order: Order,
  cache: CacheState,
  pending: Node[],
  history: RetryHistory,
  number: number,
  idle = 0,
): Round {
  const overruns = { time: new Map(history.time), memory: new Map(history.memory) };
  const { nodesByTask, request, jobs, threads, memory } = planTasks(order, pending, cache, overruns);
  const ids = (nodes: Node[]) => nodes.map(({ id }) => id);
  const all = new Set(pending);
  const { backend } = order.wishes;
  const round = { number, order, history, idle, news: [] };
  if (nodesByTask.length === 0) {
    const wanted = new Set(order.targets);
    const targets = new Set([...pending.filter(({ id }) => wanted.has(id)), ...sinksOf(pending)]);
    const task = { subject: 'binning and fits', targets: ids([...targets]), nodes: ids(pending) };
    return { ...round, tasks: [task], wishes: { backend, jobs: 1, threads: 1 } };
  }
  const tasks = nodesByTask.map((taskNodes) => {
    return {
      subject: describeTask(taskNodes),
      targets: ids(sinksOf(taskNodes)),
      nodes: ids(withNeeds(taskNodes, all)),
    };
  });
  return { ...round, tasks, request, wishes: { backend, jobs, threads, memory } };
}

export interface Post {
  /** The steward's own job, where this process is one. */
  job?: string;
  /** Whether this process is the last task of a round, and stands in for the steward. */
  isTask?: boolean;
  /** Whether this process stays until the cluster run ends. */
  isAttended: boolean;
  stages: Stage[];
  say: (message: string) => void;
  signal?: AbortSignal;
}

export class Coordinator {
  private view?: RoundView;
  /** When the round was first seen to have left the queue. */
  private left?: number;
  private graph?: { digest: string; graph: Graph };
  /** Stewards that this process has seen waiting, or has submitted. */
  private readonly seen = new Set<string>();

  constructor(
    private readonly clusterRun: ClusterRun,
    private readonly post: Post,
  ) {}

  step = (): Promise<Step> => exclusively(this.clusterRun, () => this.advance(), this.post.signal);

  /** Leaves a steward in the queue, to begin after these arrays or else in a while. Gives whether Slurm took it. */
  async leaveSteward(after: string[] = [], queue?: QueuedJob[]): Promise<boolean> {
    const order = this.clusterRun.order() as Order;
    const request = stewardRequest(order, (await this.graphOf(order)).nodes);
    const round = this.clusterRun.lastRound()?.number ?? 0;
    return !(await new Submitter(this.clusterRun, queue).steward(order, round, request, after));
  }

  private async graphOf(order: Order) {
    if (this.graph?.digest !== order.graph)
      this.graph = { digest: order.graph, graph: await loadGraph(this.clusterRun, order, this.post.stages) };
    return this.graph.graph;
  }

  private async lookAtStore(order: Order) {
    const graph = await this.graphOf(order);
    const targets = order.targets.map((id) => graph.nodes[id]);
    const cache = cacheStateOf(this.clusterRun, order, graph, targets, this.post.say);
    const pending = cache.pending(targets);
    const wanted = new Set(targets);
    const possible = (history: RetryHistory, failedSince: number[] = []) => {
      const failed = new Set([...history.failed.map(({ node }) => node), ...failedSince]);
      const abandoned = new Set(history.abandoned);
      return stillPossible(
        pending,
        failed,
        (node) => wanted.has(node) || !(cache.output(node) || abandoned.has(node.id)),
      );
    };
    return { cache, possible };
  }

  private async advance(): Promise<Step> {
    const { clusterRun, post } = this;
    if (clusterRun.ending()) return { is: 'ended' };
    const order = clusterRun.order();
    const last = clusterRun.lastRound();
    if (!order) throw notShared(clusterRun);
    if (last && last.number !== this.view?.round.number)
      [this.view, this.left] = [new RoundView(clusterRun, last), undefined];
    const view = this.view?.refresh();

    const answer = await listJobs([clusterRun.jobName, clusterRun.stewardName]);
    if (typeof answer === 'string' && view && !view.isOver()) return { is: 'unanswered', complaint: answer };
    const queue = typeof answer === 'string' ? [] : answer;
    const stewards = queue.filter((job) => job.name === clusterRun.stewardName && job.id !== post.job && isLive(job));
    for (const { id } of stewards) this.seen.add(id);
    // A task that stands in is itself still in the queue, as may be others that have said their last word.
    const isOver = post.isTask && view?.isOver();
    const jobs = isOver ? [] : queue.filter((job) => job.name === clusterRun.jobName && isLive(job));
    if (jobs.length > 0) {
      this.left = undefined;
      // A steward that is running may be about to leave, so another steward cannot count on it.
      const isKept = stewards.some(({ state }) => state === 'PENDING' || (state === 'RUNNING' && !post.job));
      const arrays = [...new Set(jobs.map(({ array }) => array))];
      const isWanted = !isKept && !this.wasDismissed(queue);
      const all = [...jobs, ...stewards];
      return { is: 'queued', jobs: all, isKept: isKept || (isWanted && (await this.leaveSteward(arrays, queue))) };
    }

    const judged = view ? await this.settle(view.refresh(), order, queue) : FRESH;
    if (!judged) {
      post.say(`waiting up to ${order.profile.fileDelay} s for the files of round ${last?.number} to show`);
      return { is: 'settling' };
    }
    const { history, news } = judged;
    news.forEach((line) => post.say(line));
    const { cache, possible } = await this.lookAtStore(order);
    const pending = possible(history);
    const idle = view?.sealed && view.submitted().length === 0 ? view.round.idle + 1 : 0;
    const round = { ...planRound(order, cache, pending, history, (last?.number ?? 0) + 1, idle), news };
    if (round.request && this.wasDismissed(queue)) {
      clusterRun.end({ is: 'cancelled', failed: [] });
      return { is: 'ended' };
    }
    if (idle > MOST_IDLE) return { is: 'rejected', complaint: `the queue had no room in ${MOST_IDLE} tries` };
    if (pending.length > 0 && !clusterRun.open(round)) return { is: 'settling' };
    if (round.request) return this.submit(round, cache.graph, typeof answer === 'string' ? undefined : answer);

    // The steward stays until the fits are done, in case this process does not.
    if (pending.length > 0) {
      append(clusterRun.journalPath(round.number, 'jobs'), { is: 'sealed' });
      await runTask(clusterRun, round, 0, {
        stages: post.stages,
        signal: post.signal,
        print: post.job ? post.say : () => undefined,
      });
      post.signal?.throwIfAborted();
      return this.advance();
    }
    await keepCopies(
      cache,
      order.targets.map((id) => cache.graph.nodes[id]),
    );
    clusterRun.end({ is: 'finished', graph: order.graph, failed: history.failed, news });
    await cancelByName(clusterRun.stewardName, ...(post.job ? ['--state=PENDING'] : []));
    return { is: 'ended' };
  }

  /** Whether someone cancelled this round's steward under the eyes of this process: they want no more jobs. */
  private wasDismissed(queue: QueuedJob[]) {
    const id = this.view?.stewards.at(-1) ?? '';
    return this.seen.has(id) && queue.some((job) => job.id === id && job.state === 'CANCELLED');
  }

  /** The retry history after a round that has left the queue. Undefined while files that it wrote may still be on their way. */
  private async settle(view: RoundView, now: Order, queue: QueuedJob[]) {
    const { order, history, number } = view.round;
    const left = (this.left ??= performance.now());
    const isPatient = (since: number) => performance.now() - since < 1000 * order.profile.fileDelay;
    // Tasks that were cancelled before they began share one line.
    const states = new Map(queue.map((job) => [job.id.includes('[') ? job.array : job.id, job]));
    const verdicts: Verdict[] = view.submitted().map((task) => ({ task, cause: causeOf(task, states) }));
    // Slurm may have forgotten a task that still runs, or its last words may be late.
    const silent = view.submitted().filter((task, place) => !task.ended && !verdicts[place].cause);
    if (silent.some(({ heard }) => isPatient(Math.max(heard, left)))) return undefined;

    const { cache, possible } = await this.lookAtStore(order);
    const { nodes } = cache.graph;
    const failed = verdicts.flatMap(({ task }) => [...task.failed.keys()]);
    const undone = new Set(possible(history, failed));
    const isHidden = (id: number) => !cache.output(nodes[id]) || (order.maxSize === undefined && undone.has(nodes[id]));
    const isLate = ({ task, cause }: Verdict) =>
      task.ran.some(isHidden) ||
      (task.ended && !cause && !task.ended.error && task.targets.some((id) => undone.has(nodes[id])));
    if (verdicts.some(isLate) && isPatient(left)) return undefined;

    if (now.graph !== order.graph || now.forgiven >= number) return FRESH;
    return judge(history, verdicts, nodes, undone, now.profile.retries);
  }

  private async submit(round: Round, { nodes }: Graph, queue?: QueuedJob[]): Promise<Step> {
    const { clusterRun, post } = this;
    await cancelByName(clusterRun.stewardName, '--state=PENDING');
    const request = stewardRequest(round.order, nodes);
    const submitter = new Submitter(clusterRun, queue);
    const { arrays, count, refused, steward } = await submitter.round(round, request, post.isAttended);
    if (submitter.memoryComplaint)
      post.say(
        `Slurm refused --mem (${submitter.memoryComplaint}), so jobs go without; put "memory: none" in the profile`,
      );
    if (clusterRun.ending()) {
      await cancelJobs(clusterRun);
      return { is: 'ended' };
    }
    if (steward) this.seen.add(steward);
    const isKept = steward !== undefined;
    if (count === 0 && refused) {
      if (refused.is === 'full' || refused.is === 'unsure') {
        post.say(`Slurm takes no task now (${refused.complaint}); trying again later`);
        return { is: 'full', isKept, idle: round.idle };
      }
      await cancelByName(clusterRun.stewardName, '--state=PENDING');
      return { is: 'rejected', complaint: refused.complaint };
    }
    const rest = round.tasks.length - count;
    const later = rest > 0 ? `; ${rest} more will follow, as the queue has no room for them now` : '';
    post.say(
      `submitted ${counted(count, 'task')} as ${arrays.length > 1 ? 'jobs' : 'job'} ${arrays.join(', ')}${later}`,
    );
    return { is: 'queued', isKept, jobs: [] };
  }
}
