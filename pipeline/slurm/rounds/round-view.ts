/** The state of a round and of each of its tasks, as read from their journals. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { unlessAbsent } from '../../../artifacts/damage.js';
import type { ClusterRun, Round, TaskSpec } from '../state/cluster-run.js';
import { JournalReader, type RoundEvent, type TaskEvent } from '../state/journal.js';

export interface TaskView extends TaskSpec {
  journal: JournalReader<TaskEvent>;
  /** Absent unless Slurm is known to have accepted the task. */
  job?: { id: string; array: string; log: string };
  /** Absent until the task has begun. */
  host?: string;
  ran: number[];
  failed: Map<number, string>;
  ended?: TaskEvent & { is: 'ended' };
  /** When this process last saw the journal grow, by `performance.now()`. */
  lastEventAt: number;
}

/** Adds the path of the task's log to a message about the task. */
export const withLog = (message: string, { job }: TaskView) => (job ? `${message} (log: ${job.log})` : message);

export class RoundView {
  readonly tasks: TaskView[];
  /** The id of the last steward that was submitted for this round. */
  steward?: string;
  /** Absent while the round is being submitted, and for ever if the submitting process was killed. */
  submissionEnd?: RoundEvent & { is: 'sealed' };
  private readonly journal: JournalReader<RoundEvent>;

  constructor(
    private readonly clusterRun: ClusterRun,
    readonly round: Round,
    private readonly onEvent?: (event: TaskEvent, task: TaskView) => void,
  ) {
    this.journal = new JournalReader(clusterRun.journalPath(round.number, 'jobs'));
    this.tasks = round.tasks.map((task, index) => {
      const journal = new JournalReader<TaskEvent>(clusterRun.journalPath(round.number, index));
      return { ...task, journal, ran: [], failed: new Map(), lastEventAt: -Infinity };
    });
  }

  submitted = () => this.tasks.filter(({ job, host }) => job ?? host);

  /** Whether it is certain which tasks were submitted, and each of them has written that it ended. */
  isOver = () => this.submissionEnd && !this.submissionEnd.unsure && this.submitted().every(({ ended }) => ended);

  /** Reads the new events. To spare the file system, it opens only the journals that exist and may still grow. */
  refresh(): this {
    const folder = this.clusterRun.roundFolder(this.round.number);
    for (const event of this.journal.read()) {
      if (event.is === 'sealed') this.submissionEnd = event;
      else if (event.is === 'steward') this.steward = event.id;
      else {
        for (const [index, task] of this.tasks.slice(event.first, event.first + event.count).entries()) {
          const log = join(folder, `task-${event.first}+${index}.log`);
          task.job = { id: `${event.id}_${index}`, array: event.id, log };
        }
      }
    }
    const files = new Set(unlessAbsent(() => readdirSync(folder)));
    for (const [index, task] of this.tasks.entries()) {
      const hasFinished = task.ended && !task.ended.cut;
      if (hasFinished || !files.has(`${index}.jsonl`)) continue;
      for (const event of task.journal.read()) this.apply(event, task);
    }
    return this;
  }

  private apply(event: TaskEvent, task: TaskView) {
    task.lastEventAt = performance.now();
    if (event.is === 'began') {
      task.host = event.host;
      task.ended = undefined; // Slurm may have requeued the task.
    } else if (event.is === 'ran') task.ran.push(event.node);
    else if (event.is === 'failed') task.failed.set(event.node, event.message);
    else if (event.is === 'ended') task.ended = event;
    this.onEvent?.(event, task);
  }
}
