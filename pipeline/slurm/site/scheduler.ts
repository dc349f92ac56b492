/**
 * Submits, lists and cancels jobs. Nothing here needs Slurm's accounting. We rely on
 * these statements of slurm.conf(5), sbatch(1), squeue(1) and the guide to job arrays:
 *
 * - An array's highest index is MaxArraySize − 1; 0 turns arrays off; max_array_tasks may be lower.
 * - Each task of an array counts against MaxJobCount, and `%N` limits the running tasks of one array only.
 * - `afterany` on an array waits until all its tasks have ended, in any way. scontrol can change it, and `--begin` too.
 * - A job is forgotten MinJobAge after its end, which may be 2 s.
 * - Unless EnforcePartLimits is set, a job that exceeds a partition's limits is accepted, and waits for ever.
 * - A partition's memory settings replace the cluster's, and MaxMemPerCPU raises a job's cores.
 * - A job on an exclusive node has all its cores, but only the memory that it asks for; `--mem=0` is all.
 * - The time limit brings SIGTERM, then SIGKILL.
 * - In `--output`, `%%` is `%`, and a backslash turns patterns off.
 * - squeue shows ended jobs only with `--states=all`, and hidden partitions only with `--all`.
 * - Frequent calls slow the controller.
 */
import { runSlurm } from './shell.js';
import { classifySubmitError, RETRYING, type SubmitError } from './submit-errors.js';

export interface QueuedJob {
  /** `120`, or `120_3` for an element of an array. */
  id: string;
  /** The id without the index: `120` in both cases. */
  array: string;
  name: string;
  state: string;
  reason: string;
}

const FINAL = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|REVOKED|TIMEOUT)$/;

/** Whether a job is running or may still run. A state that a later Slurm adds counts as live. */
export const isLive = ({ state }: QueuedJob) => !FINAL.test(state);

const userOption = () => `--user=${process.getuid?.()}`;

export function parseQueue(text: string): QueuedJob[] {
  const lines = [...text.matchAll(/^((\d+)(?:_[^|\n]+)?)\|([^|\n]+)\|([A-Z_]+)\|(.*)$/gm)];
  return lines.map(([, id, array, name, state, reason]) => ({ id, array, name, state, reason }));
}

/**
 * The user's jobs with these names. If squeue does not answer, `queue` is absent and `error` says why.
 * We ask by name, because squeue fails when it is given the id of a job that it has forgotten.
 */
export async function listJobs(names: string[]): Promise<{ queue?: QueuedJob[]; error?: string }> {
  const filters = [userOption(), `--name=${names.join()}`, '--all', '--states=all'];
  const { ok, stdout, error } = await runSlurm(['squeue', ...filters, '--array', '--noheader', '--format=%i|%j|%T|%r']);
  const printedOnlyAnError = /error/i.test(error) && stdout === '';
  return ok && !printedOnlyAnError ? { queue: parseQueue(stdout) } : { error };
}

export const cancelAll = (name: string) => runSlurm(['scancel', userOption(), `--name=${name}`]);
export const cancelPending = (name: string) => runSlurm(['scancel', userOption(), `--name=${name}`, '--state=PENDING']);

/** Changes a job that was submitted with a delay, so that it starts as soon as these arrays have ended. */
export async function startAfter(job: string, arrays: string[]): Promise<void> {
  const update = (setting: string) => runSlurm(['scontrol', 'update', `JobId=${job}`, setting]);
  const { ok } = await update(`Dependency=afterany:${arrays.join(':')}`);
  if (ok) await update('StartTime=now');
}

export type SubmitResult = { is: 'accepted'; id: string } | SubmitError;

export async function submitScript(script: string): Promise<SubmitResult> {
  const { ok, stdout, error } = await runSlurm(['sbatch', '--parsable'], { input: script, killAt: RETRYING });
  const id = /^(?:Submitted batch job )?(\d+)(?:;.*)?$/m.exec(stdout)?.[1];
  if (id) return { is: 'accepted', id };
  return { is: ok ? 'unanswered' : classifySubmitError(error), error };
}
