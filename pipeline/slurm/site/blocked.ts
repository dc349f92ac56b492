/** The reasons for which a job waits that do not pass by themselves, from Slurm's list of job reason codes. */
import type { QueuedJob } from './scheduler.js';

/** Some reasons come as a sentence, with spaces or underscores. */
const BLOCKS: [reason: RegExp, meaning: string][] = [
  [/^MaxMemPerLimit|Max(Mem|Memory)Per(Job|Node)/, 'more memory is asked for than is allowed: lower `memory`'],
  [/^PartitionTimeLimit|MaxWallDuration|MinutesPerJob/, 'more time is asked for than is allowed: lower `time`'],
  [/MaxCpuPer(Job|Node)/, 'more cores are asked for than are allowed: lower `cores`'],
  [/^QOSMin/, 'the QOS takes only larger jobs: raise `cores` or `memory`, add `options`, or choose another `qos`'],
  [/^QOSNotAllowed|^InvalidQOS|QOS.not.permitted/i, 'the QOS may not be used here: change `qos` or `partition`'],
  [
    /^AccountNotAllowed|^InvalidAccount|account.not.(permitted|known)|not.in.group/i,
    'the account may not be used here: change `account` or `partition`',
  ],
  [/Grp(?!\w*Run)\w*(Minutes|Wall)/, 'the allocation is used up: ask for more, or change `account`'],
  [/^Partition(Down|Inactive)/, 'the partition starts no jobs: wait for the site, or change `partition`'],
  [
    /^Partition(NodeLimit|Config)|^BadConstraints|Per(Job|Node)/,
    'the partition cannot give what is asked for: check `partition`, `cores`, `memory` and `options`',
  ],
  [/^Reservation(Deleted|Invalid)|^Invalid|^DeadLine/, 'an option can no longer be met: check `options`'],
  [/^JobHeld|^JobHold|requeued.held|^launch.failed/, 'the job is held: see `scontrol show job`, and release it'],
  [/^DependencyNeverSatisfied/, 'it waits for a job that can no longer end as required'],
];

/** These wait for other jobs of the study. */
const FOLLOWS = /^(Dependency|JobArrayTaskLimit)$/;

const meaningOf = ({ state, reason }: QueuedJob) =>
  state === 'PENDING' ? BLOCKS.find(([pattern]) => pattern.test(reason))?.[1] : undefined;

/** Whether none of these jobs runs, or ever will as things are. */
export const areBlocked = (jobs: QueuedJob[]) =>
  jobs.some(meaningOf) && jobs.every((job) => meaningOf(job) ?? (job.state === 'PENDING' && FOLLOWS.test(job.reason)));

/** One for each reason. */
export function blockWarnings(jobs: QueuedJob[], stewardName: string): string[] {
  const isSteward = ({ name }: QueuedJob) => name === stewardName;
  const ofTasks = new Set(jobs.flatMap((job) => (isSteward(job) ? [] : job.reason)));
  const warnings = jobs.flatMap((job) => {
    const meaning = meaningOf(job);
    if (!meaning || (isSteward(job) && ofTasks.has(job.reason))) return [];
    const [what, advice] = isSteward(job)
      ? ['the steward', 'Keep `zedtwo run` attached, or set `stewardPartition` or `stewardQos` in the profile']
      : ['tasks', 'A changed profile holds after `zedtwo cancel` and a new run'];
    return `WARNING: Slurm will not start ${what} (${job.reason}); ${meaning}. ${advice}`;
  });
  return [...new Set(warnings)];
}
