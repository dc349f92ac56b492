/** Gets a round's tasks into the queue, as far as the site's limits let them, with a steward to come after them. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { ClusterRun, Order, Request, Round } from '../state/cluster-run.js';
import { append } from '../state/journal.js';
import {
  cancelByName,
  dislikesMemory,
  isLive,
  listJobs,
  startAfter,
  submitScript,
  type QueuedJob,
  type Refused,
} from '../site/scheduler.js';
import { fixedMemory } from '../rounds/allocation.js';
import { stewardScript, taskScript, withoutMemory, type Placement } from './batch-script.js';

const MOST_UNANSWERED = 3;

/** How long a steward waits where it has no arrays to wait for: longer while the queue stays full. */
export const stewardDelay = (idle: number) => Math.min(1800, 120 * 2 ** idle);

/**
 * `%N` limits one array only. So the arrays go into lanes that share out the limit, and in each lane an array waits
 * for the one before it.
 */
export class Layout {
  private readonly lanes: { throttle?: number; after?: string }[] = [];
  private readonly total: number;
  private size: number;
  private first = 0;
  private placed = 0;

  constructor({ order: { site, profile }, tasks }: Round) {
    // A steward that is running and the next one count against the limit too.
    this.total = Math.min(tasks.length, (profile.maxSubmitted ?? Infinity) - 2);
    this.size = Math.max(1, site.arraySize);
    const { maxRunning } = profile;
    if (maxRunning === undefined || maxRunning >= this.total) return;
    const count = Math.ceil(maxRunning / this.size);
    for (let lane = 0; lane < count; lane++) this.lanes.push({ throttle: Math.floor((maxRunning + lane) / count) });
  }

  next(): Placement | undefined {
    const count = Math.min(this.size, this.total - this.first);
    return count > 0 ? { first: this.first, count, ...this.lane() } : undefined;
  }

  accept({ count }: Placement, id: string): void {
    const lane = this.lane();
    if (lane) lane.after = id;
    this.first += count;
    this.placed++;
  }

  /** False where an array cannot be any shorter. */
  halve({ count }: Placement): boolean {
    this.size = Math.floor(count / 2);
    return this.size > 0;
  }

  private lane = () => this.lanes.at(this.placed % this.lanes.length);
}

export class Submitter {
  private readonly known: Set<string>;
  /** What Slurm said of `--mem`, if it then took the job without. */
  memoryComplaint?: string;

  /** `before` is the queue as it was, if squeue answered. */
  constructor(
    private readonly clusterRun: ClusterRun,
    private readonly before?: QueuedJob[],
  ) {
    this.known = new Set(before?.map(({ array }) => array));
  }

  /** Undefined where it got in. */
  async steward(
    order: Order,
    round: number,
    request: Request,
    after: string[],
    idle = 0,
  ): Promise<Refused | undefined> {
    const reply = await this.offer(order, stewardScript(this.clusterRun, order, round, request, stewardDelay(idle)));
    if (reply.is !== 'accepted') return reply;
    if (round > 0) append(this.clusterRun.journalPath(round, 'jobs'), { is: 'steward', id: reply.id });
    if (after.length > 0) await startAfter(reply.id, after);
    return undefined;
  }

  /**
   * The steward goes first, so that it has a place under any limit, and so that the study goes on if this process is
   * killed. `isAttended` says that this process will stay, and can do without one.
   */
  async round(round: Round, request: Request, isAttended: boolean) {
    const { clusterRun } = this;
    const journal = clusterRun.journalPath(round.number, 'jobs');
    const reply = await this.offer(
      round.order,
      stewardScript(clusterRun, round.order, round.number, request, stewardDelay(round.idle)),
    );
    let steward = reply.is === 'accepted' ? reply.id : undefined;
    if (steward) append(journal, { is: 'steward', id: steward });
    let sent = reply.is === 'accepted' ? await this.tasks(round) : { arrays: [], count: 0, refused: reply };
    if (steward && isAttended && sent.count === 0 && sent.refused?.is === 'full' && round.idle > 0) {
      // There may be room for just one job.
      await cancelByName(clusterRun.stewardName, '--state=PENDING');
      steward = undefined;
      sent = await this.tasks(round);
      if (sent.count === 0) await this.steward(round.order, round.number, request, [], round.idle);
    }
    append(journal, { is: 'sealed', unsure: sent.refused?.is === 'unsure' });
    if (steward && sent.count > 0) await startAfter(steward, sent.arrays);
    return { ...sent, steward };
  }

  private async tasks(round: Round): Promise<{ arrays: string[]; count: number; refused?: Refused }> {
    const layout = new Layout(round);
    const arrays: string[] = [];
    let count = 0;
    for (let place; (place = layout.next()) && !this.clusterRun.ending();) {
      const reply = await this.offer(round.order, taskScript(this.clusterRun, round, place));
      if (reply.is === 'accepted') {
        const batch = { id: reply.id, first: place.first, count: place.count };
        append(this.clusterRun.journalPath(round.number, 'jobs'), { is: 'batch', ...batch });
        layout.accept(place, reply.id);
        arrays.push(reply.id);
        count += place.count;
      } else if (reply.is === 'rejected' || reply.is === 'unsure' || !layout.halve(place)) {
        return { arrays, count, refused: reply };
      }
    }
    return { arrays, count };
  }

  /** Some sites refuse any job that names its memory. A figure that the user has set is never dropped. */
  private async offer(order: Order, script: string): ReturnType<typeof submitScript> {
    const bare = withoutMemory(script);
    if (this.memoryComplaint) return this.send(bare);
    const reply = await this.send(script);
    if (reply.is === 'accepted' || !dislikesMemory(reply) || fixedMemory(order) || bare === script) return reply;
    const second = await this.send(bare);
    if (second.is === 'accepted') this.memoryComplaint = reply.complaint;
    return second.is === 'rejected' ? reply : second;
  }

  /** An sbatch that got no answer is tried again only once squeue has shown that its job is not there. */
  private async send(script: string): ReturnType<typeof submitScript> {
    for (let tries = 1; ; tries++) {
      let reply = await submitScript(script);
      if (reply.is === 'unsure') {
        await sleep(1000 * 2 ** tries);
        const name = /--job-name=(\S+)/.exec(script)?.[1] as string;
        const queue = await listJobs([name]);
        if (typeof queue === 'string') return reply;
        const id = queue.find((job) => !this.known.has(job.array) && (this.before || isLive(job)))?.array;
        if (id) reply = { is: 'accepted', id };
      }
      if (reply.is === 'accepted') this.known.add(reply.id);
      if (reply.is !== 'unsure' || tries === MOST_UNANSWERED) return reply;
    }
  }
}

/** Ends every job of the cluster run, the steward first. Gives what scancel complained of. */
export async function cancelJobs({ jobName, formerJobName }: ClusterRun): Promise<string[]> {
  const answers = [];
  for (const name of new Set([jobName, formerJobName]))
    answers.push(
      await cancelByName(`${name}-steward`),
      await cancelByName(name, '--state=PENDING'),
      await cancelByName(name),
    );
  return answers.flatMap(({ ok, complaint }) => (ok ? [] : complaint));
}
