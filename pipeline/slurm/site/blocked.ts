/** Recognises jobs that Slurm keeps in the queue but will never start, by the reason that squeue gives for their waiting. */
import type { QueuedJob } from './scheduler.js';

/** From Slurm's list of job reason codes. Some reasons are sentences, with spaces or underscores between the words. */
const PERMANENT_REASONS: [reason: RegExp, meaning: string][] = [
  [/^MaxMemPerLimit|Max(Mem|Memory)Per(Job|Node)/, 'the job asks for more memory than is allowed: lower `memory`'],
  [/^PartitionTimeLimit|MaxWallDuration|MinutesPerJob/, 'the job asks for more time than is allowed: lower `time`'],
  [/MaxCpuPer(Job|Node)/, 'the job asks for more cores than are allowed: lower `cores`'],
  [/^QOSMin/, 'the QOS takes only larger jobs: raise `cores` or `memory`, add `options`, or choose another `qos`'],
  [/^QOSNotAllowed|^InvalidQOS|QOS.not.permitted/i, 'the QOS may not be used here: change `qos` or `partition`'],
  [
    /^AccountNotAllowed|^InvalidAccount|account.not.(permitted|known)|not.in.group/i,
    'the account may not be used here: change `account` or `partition`',
  ],
  [/Grp(?!\w*Run)\w*(Minutes|Wall)/, 'the allocation is used up: ask for more, or change `account`'],
  [/^Partition(Down|Inactive)/, 'the partition starts no jobs: wait for the site, or change `partition`'],
  [
    /^PartitionConfig|^BadConstraints|Per(Job|Node)/,
    'the partition cannot give what the job asks for: check `partition`, `cores`, `memory` and `options`',
  ],
  [/^Reservation(Deleted|Invalid)|^Invalid|^DeadLine/, 'an option can no longer be met: check `options`'],
  [/^JobHeld|^JobHold|requeued.held|^launch.failed/, 'the job is held: see `scontrol show job`, and release it'],
  [/^DependencyNeverSatisfied/, 'it waits for a job that can no longer end as required'],
];

/** Slurm gives the reason PartitionNodeLimit in two cases, and one of them clears by itself. So it blocks nothing. */
const NODE_LIMIT_NOTE =
  "jobs wait for nodes (PartitionNodeLimit). They start when the partition's drained or down nodes return; " +
  'if `sinfo` shows none, the partition takes no one-node job, so change `partition`';

/** A job with one of these reasons waits for other jobs of the study, so it is blocked if they are. */
const WAITS_FOR_OTHER_JOBS = /^(Dependency|JobArrayTaskLimit)$/;

const whyBlocked = ({ state, reason }: QueuedJob) =>
  state === 'PENDING' ? PERMANENT_REASONS.find(([pattern]) => pattern.test(reason))?.[1] : undefined;

/** Whether none of these jobs is running, and none will start unless someone acts. */
export function areBlocked(jobs: QueuedJob[]): boolean {
  const waitsForOthers = (job: QueuedJob) => job.state === 'PENDING' && WAITS_FOR_OTHER_JOBS.test(job.reason);
  return jobs.some(whyBlocked) && jobs.every((job) => whyBlocked(job) ?? waitsForOthers(job));
}

const STEWARD_ADVICE = 'Keep `zedtwo run` attached, or set `stewardPartition` or `stewardQos` in the profile';
const TASK_ADVICE = 'After changing the profile, run `zedtwo cancel` and then run the study again';

/** One warning for each reason. The steward is mentioned only if its reason differs from those of the tasks. */
export function blockWarnings(jobs: QueuedJob[], stewardName: string): string[] {
  const reasonsOfTasks = new Set(jobs.filter(({ name }) => name !== stewardName).map(({ reason }) => reason));
  const warnings = new Set<string>();
  for (const job of jobs.filter(whyBlocked)) {
    const why = `(${job.reason}); ${whyBlocked(job)}`;
    if (job.name !== stewardName) warnings.add(`WARNING: Slurm will not start tasks ${why}. ${TASK_ADVICE}`);
    else if (!reasonsOfTasks.has(job.reason))
      warnings.add(`WARNING: Slurm will not start the steward ${why}. ${STEWARD_ADVICE}`);
  }
  if (jobs.some(({ reason }) => reason === 'PartitionNodeLimit')) warnings.add(NODE_LIMIT_NOTE);
  return [...warnings];
}
