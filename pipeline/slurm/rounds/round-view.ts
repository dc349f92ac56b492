/** A round as its journals and the queue show it, and what became of each of its tasks. */
import { readdirSync, readFileSync } from 'node:fs';
import { unlessAbsent } from '../../../artifacts/damage.js';
import type { ClusterRun, Round, TaskSpec } from '../state/cluster-run.js';
import { JournalReader, type RoundEvent, type TaskEvent } from '../state/journal.js';
import type { QueuedJob } from '../site/scheduler.js';

export interface TaskView extends TaskSpec {
  journal: JournalReader<TaskEvent>;
  /** Absent unless Slurm is known to have taken it. */
  job?: { id: string; array: string; log: string };
  host?: string;
  ran: number[];
  failed: Map<number, string>;
  ended?: TaskEvent & { is: 'ended' };
  /** When this process last saw its journal grow, by its own clock. */
  heard: number;
}

const CAUSES = {
  TIMEOUT: 'ran out of time',
  OUT_OF_MEMORY: 'ran out of memory',
  PREEMPTED: 'was pre-empted',
  NODE_FAIL: 'lost its node',
  BOOT_FAIL: 'lost its node',
  CANCELLED: 'was cancelled',
  FAILED: 'ended without finishing',
} as const;

export type Cause = (typeof CAUSES)[keyof typeof CAUSES];

/** What slurmstepd writes into a job's log. It is still there when squeue has forgotten the job. */
const LAST_WORDS: [RegExp, Cause][] = [
  [/DUE TO TIME LIMIT/, CAUSES.TIMEOUT],
  [/oom[-_ ]kill|exceeded (job )?memory limit|heap out of memory/i, CAUSES.OUT_OF_MEMORY],
  [/DUE TO PREEMPTION/, CAUSES.PREEMPTED],
  [/DUE TO NODE FAILURE/, CAUSES.NODE_FAIL],
  [/\*\*\* JOB .* CANCELLED AT/, CAUSES.CANCELLED],
];

export const causeInLog = (log: string) => LAST_WORDS.find(([words]) => words.test(log))?.[1];

/** Why a task that has left the queue stopped short. Undefined where nothing says that it did. */
export function causeOf({ job, ended }: TaskView, states: Map<string, QueuedJob>): Cause | undefined {
  if (ended && !ended.cut) return undefined;
  const state = job && (states.get(job.id) ?? states.get(job.array))?.state;
  const logged = job && causeInLog(unlessAbsent(() => readFileSync(job.log, 'latin1')) ?? '');
  const queued = CAUSES[state as keyof typeof CAUSES] as Cause | undefined;
  if (queued && state !== 'FAILED') return queued;
  return logged ?? (ended?.cut === 'memory' ? CAUSES.OUT_OF_MEMORY : ended ? CAUSES.FAILED : queued);
}

export class RoundView {
  readonly tasks: TaskView[];
  readonly stewards: string[] = [];
  /** Whether the process that opened the round lived to submit all that it could. */
  sealed = false;
  private unsure = false;
  private readonly journal: JournalReader<RoundEvent>;

  constructor(
    private readonly clusterRun: ClusterRun,
    readonly round: Round,
    private readonly hear?: (event: TaskEvent, task: TaskView) => void,
  ) {
    this.journal = new JournalReader(clusterRun.journalPath(round.number, 'jobs'));
    this.tasks = round.tasks.map((task, place) => {
      const journal = new JournalReader<TaskEvent>(clusterRun.journalPath(round.number, place));
      return { ...task, journal, ran: [], failed: new Map(), heard: -Infinity };
    });
  }

  submitted = () => this.tasks.filter(({ job, host }) => job ?? host);

  /** Whether every task that was submitted has said its last word. */
  isOver = () => this.sealed && !this.unsure && this.submitted().every(({ ended }) => ended);

  /** One listing of the folder, and one read for each task that is under way. */
  refresh(): this {
    for (const event of this.journal.read()) this.noteJobs(event);
    const present = new Set(unlessAbsent(() => readdirSync(this.clusterRun.roundFolder(this.round.number))));
    for (const [place, task] of this.tasks.entries()) {
      if ((task.ended && !task.ended.cut) || !present.has(`${place}.jsonl`)) continue;
      for (const event of task.journal.read()) {
        task.heard = performance.now();
        if (event.is === 'began') [task.host, task.ended] = [event.host, undefined];
        else if (event.is === 'ran') task.ran.push(event.node);
        else if (event.is === 'failed') task.failed.set(event.node, event.message);
        else if (event.is === 'ended') task.ended = event;
        this.hear?.(event, task);
      }
    }
    return this;
  }

  private noteJobs(event: RoundEvent) {
    if (event.is === 'sealed') [this.sealed, this.unsure] = [true, event.unsure ?? false];
    else if (event.is === 'steward') this.stewards.push(event.id);
    else {
      for (const [index, task] of this.tasks.slice(event.first, event.first + event.count).entries()) {
        const log = this.clusterRun.logPath(this.round.number, event.first, index);
        task.job = { id: `${event.id}_${index}`, array: event.id, log };
      }
    }
  }
}
