/**
 * What an error of sbatch means. sbatch exits with the same status for every error, so only the text tells them apart.
 * Slurm's own texts are in its `src/common/slurm_errno.c` and `src/sbatch/sbatch.c`. A site's plug-ins add their own.
 */

/** With `unanswered`, the fault may pass, and Slurm may have accepted the job all the same. */
export type SubmitError = { is: 'queueFull' | 'arrayTooLong' | 'unanswered' | 'rejected'; error: string };

/** sbatch prints one of these if the controller has no room for the job, and would then keep trying for two minutes. */
export const RETRYING = /sleeping and retrying|temporarily disabled, retrying/;

const QUEUE_FULL = /(Max|Grp)Submit|temporarily unavailable|MaxJobCount/i;

/** Faults that say nothing about the job itself. */
const PASSING_FAULTS = [
  // The controller cannot be reached.
  /Unable to contact|standby mode|shutting down|No route to host|Network is (unreachable|down)/i,
  /Connection (refused|reset|rejected|forced closed)|Communication .*failure/i,
  // The request or its answer was lost or garbled.
  /timed out|Zero Bytes|Broken pipe|Transport endpoint is not connected|Interrupted system call/i,
  /Unexpected message|Message (send|receive) failure|Insane message length|Header lengths are longer/i,
  /socket error|Unable to process .*file descriptor|would block/i,
  // An overloaded controller or MUNGE daemon gives these.
  /Rate limit exceeded|Protocol authentication error|credential expired|Cannot allocate memory/i,
  // The controller takes no job at present.
  /submissions disabled|I\/O error writing script|Unable to connect to database|nodes are busy|ports are in use/i,
];

export function classifySubmitError(error: string): SubmitError['is'] {
  if (QUEUE_FULL.test(error) || RETRYING.test(error)) return 'queueFull';
  // sbatch has one message for all the limits of a QOS. Sometimes a line before it names the limit.
  if (/job submit limit/.test(error)) return /\b(QOS|Assoc)(Max|Min|Grp)/.test(error) ? 'rejected' : 'queueFull';
  if (/Invalid job array specification/.test(error)) return 'arrayTooLong';
  return PASSING_FAULTS.some((fault) => fault.test(error)) ? 'unanswered' : 'rejected';
}

const NAMES_MEMORY = /\bmem(ory)?\b|(Max|Min|Grp)Mem/i;

/** The first two are Slurm's own words, for more than any node has, and for more than MaxMemPerNode or MaxMemPerCPU. */
const NAMES_AMOUNT =
  /can ?not be satisfied|required by task|exceed|too (much|large|high|little|small|low)|(more|less) than|at (most|least)|\b(max|min)(imum)?\b|(Max|Min|Grp)Mem|\blimit/i;

const FORBIDS =
  /--mem\b|not (be )?(support|allow|permit|accept|use|specif|request|set)|n't|unsupported|disallow|disabled|forbid|prohibit/i;

/** Whether the site takes no `--mem` at all. A job whose amount was refused must not go without: it would get too little. */
export const refusesMemoryOption = (error: string) =>
  NAMES_MEMORY.test(error) && FORBIDS.test(error) && !NAMES_AMOUNT.test(error);

/** What to do about a job that was rejected for its memory. Undefined if it was rejected for something else. */
export function memoryAdvice(error: string): string | undefined {
  if (!NAMES_MEMORY.test(error)) return undefined;
  if (refusesMemoryOption(error)) return 'this site seems to take no --mem, so put "memory: none" in the profile';
  return 'the amount of memory was refused: in the profile, set `memory` to what the site allows, or change `partition`';
}
