/** Submits as many of a round's tasks as the site's limits allow, and a steward to run after them. */
import { setTimeout as sleep } from 'node:timers/promises';
import { fixedMemory } from '../rounds/allocation.js';
import { cancelAll, cancelPending, isLive, listJobs, startAfter, submitScript } from '../site/scheduler.js';
import type { QueuedJob, SubmitResult } from '../site/scheduler.js';
import { refusesMemoryOption, type SubmitError } from '../site/submit-errors.js';
import type { ClusterRun, JobRequest, Order, Round } from '../state/cluster-run.js';
import { appendEvent } from '../state/journal.js';
import { stewardScript, taskScript, withoutMemoryOption, type JobArray } from './batch-script.js';

const MAX_SBATCH_TRIES = 3;

/**
 * Divides a round's tasks into job arrays. Slurm's `%N` limits the running tasks of one array only. So to keep to the
 * profile's `maxRunning`, the arrays form lanes: each lane has a part of the limit, and runs its arrays one by one.
 */
export class ArrayLayout {
  private readonly lanes: Pick<JobArray, 'throttle' | 'after'>[] = [];
  private readonly taskLimit: number;
  private arraySize: number;
  /** The arrays that Slurm has accepted, and the number of tasks in them. */
  readonly ids: string[] = [];
  taskCount = 0;

  constructor({ order: { site, profile }, tasks }: Round) {
    // The running steward and the next steward count against `maxSubmitted` too.
    this.taskLimit = Math.min(tasks.length, (profile.maxSubmitted ?? Infinity) - 2);
    this.arraySize = Math.max(1, site.arraySize);
    const { maxRunning } = profile;
    if (maxRunning === undefined || maxRunning >= this.taskLimit) return;
    const count = Math.ceil(maxRunning / this.arraySize);
    for (let lane = 0; lane < count; lane++) this.lanes.push({ throttle: Math.floor((maxRunning + lane) / count) });
  }

  /** The array to submit next, or undefined if none is left. */
  next(): JobArray | undefined {
    const count = Math.min(this.arraySize, this.taskLimit - this.taskCount);
    return count > 0 ? { first: this.taskCount, count, ...this.nextLane() } : undefined;
  }

  accept({ count }: JobArray, id: string): void {
    const lane = this.nextLane();
    if (lane) lane.after = id;
    this.ids.push(id);
    this.taskCount += count;
  }

  /** Makes further arrays half as long as this one. Returns false if it had only one task. */
  halve({ count }: JobArray): boolean {
    this.arraySize = Math.floor(count / 2);
    return this.arraySize > 0;
  }

  private nextLane = () => this.lanes.at(this.ids.length % this.lanes.length);
}

/** The arrays that Slurm accepted, the number of tasks in them, and the error that stopped the submission, if any. */
type SubmittedTasks = { ids: string[]; taskCount: number; stoppedBy?: SubmitError };

export class Submitter {
  private readonly knownIds: Set<string>;
  /** sbatch's error about `--mem`, if it then accepted the same job without that option. */
  memoryOptionError?: string;

  /** `queueBefore` is absent if squeue did not answer. */
  constructor(
    private readonly clusterRun: ClusterRun,
    private readonly order: Order,
    private readonly stewardRequest: JobRequest,
    private readonly queueBefore?: QueuedJob[],
  ) {
    this.knownIds = new Set(queueBefore?.map(({ array }) => array));
  }

  /** `round` is 0 if no round has been written yet. */
  async submitSteward(round: number, idleRounds = 0): Promise<SubmitResult> {
    const { clusterRun } = this;
    const result = await this.submit(stewardScript(clusterRun, this.order, round, this.stewardRequest, idleRounds));
    if (result.is === 'accepted' && round > 0)
      appendEvent(clusterRun.journalPath(round, 'jobs'), { is: 'steward', id: result.id });
    return result;
  }

  /**
   * The steward is submitted first. That way it has a place under any limit, and the study continues if this process is
   * killed. `isAttached` says that this process stays until the run ends, and so can do without a steward.
   */
  async submitRound(round: Round, isAttached: boolean): Promise<SubmittedTasks & { steward?: string }> {
    const result = await this.submitSteward(round.number, round.idle);
    let steward = result.is === 'accepted' ? result.id : undefined;
    let tasks = result.is === 'accepted' ? await this.submitTasks(round) : { ids: [], taskCount: 0, stoppedBy: result };
    const isQueueStillFull = tasks.taskCount === 0 && tasks.stoppedBy?.is === 'queueFull' && round.idle > 0;
    if (steward && isAttached && isQueueStillFull) {
      // The queue may have room for just one job, so give the steward's place to a task.
      await cancelPending(this.clusterRun.stewardName);
      steward = undefined;
      tasks = await this.submitTasks(round);
      if (tasks.taskCount === 0) await this.submitSteward(round.number, round.idle);
    }
    const unsure = tasks.stoppedBy?.is === 'unanswered';
    appendEvent(this.clusterRun.journalPath(round.number, 'jobs'), { is: 'sealed', unsure });
    if (steward && tasks.taskCount > 0) await startAfter(steward, tasks.ids);
    return { ...tasks, steward };
  }

  private async submitTasks(round: Round): Promise<SubmittedTasks> {
    const { clusterRun } = this;
    const layout = new ArrayLayout(round);
    let stoppedBy: SubmitError | undefined;
    for (let array = layout.next(); array && !stoppedBy && !clusterRun.ending(); array = layout.next()) {
      const result = await this.submit(taskScript(clusterRun, round, array));
      if (result.is === 'accepted') {
        const { first, count } = array;
        appendEvent(clusterRun.journalPath(round.number, 'jobs'), { is: 'batch', id: result.id, first, count });
        layout.accept(array, result.id);
      } else {
        const mayFitIfShorter = result.is === 'queueFull' || result.is === 'arrayTooLong';
        if (!mayFitIfShorter || !layout.halve(array)) stoppedBy = result;
      }
    }
    return { ids: layout.ids, taskCount: layout.taskCount, stoppedBy };
  }

  /** Some sites reject every job that has `--mem`. Such a job is sent again without it, unless the user set the amount. */
  private async submit(script: string): Promise<SubmitResult> {
    const withoutMemory = withoutMemoryOption(script);
    if (this.memoryOptionError) return this.sbatch(withoutMemory);
    const first = await this.sbatch(script);
    const mayDropMemory = !fixedMemory(this.order) && withoutMemory !== script;
    if (first.is !== 'rejected' || !refusesMemoryOption(first.error) || !mayDropMemory) return first;
    const second = await this.sbatch(withoutMemory);
    if (second.is === 'accepted') this.memoryOptionError = first.error;
    return second.is === 'rejected' ? first : second;
  }

  /** After a passing fault, sbatch is called again only after squeue has shown that the job is not in the queue. */
  private async sbatch(script: string): Promise<SubmitResult> {
    for (let tries = 1; ; tries++) {
      let result = await submitScript(script);
      if (result.is === 'unanswered') {
        await sleep(1000 * 2 ** tries);
        const name = /--job-name=(\S+)/.exec(script)?.[1] as string;
        const { queue } = await listJobs([name]);
        if (!queue) return result;
        // Without the earlier queue to compare with, a job that has ended may belong to an earlier round.
        const newJob = queue.find((job) => !this.knownIds.has(job.array) && (this.queueBefore || isLive(job)));
        if (newJob) result = { is: 'accepted', id: newJob.array };
      }
      if (result.is === 'accepted') this.knownIds.add(result.id);
      if (result.is !== 'unanswered' || tries === MAX_SBATCH_TRIES) return result;
    }
  }
}

/** Returns scancel's first error. Waiting jobs are cancelled first, or they would start when the running ones end. */
export async function cancelJobs({ jobName, formerJobName }: ClusterRun): Promise<string | undefined> {
  const results = [];
  for (const name of new Set([jobName, formerJobName])) {
    results.push(await cancelAll(`${name}-steward`));
    results.push(await cancelPending(name));
    results.push(await cancelAll(name));
  }
  return results.find(({ ok }) => !ok)?.error;
}
