/**
 * All that is asked of Slurm, and what its answers mean. Nothing here needs accounting. The executor relies on these
 * statements of slurm.conf(5), sbatch(1), squeue(1) and the guide to job arrays:
 *
 * - An array's highest index is MaxArraySize − 1; 0 turns arrays off; max_array_tasks may be lower.
 * - Each task of an array counts against MaxJobCount, and `%N` limits the running tasks of one array only.
 * - `afterany` on an array holds until all its tasks have ended, in any way. scontrol can change it, and `--begin`.
 * - A job is forgotten MinJobAge after its end, which may be 2 s.
 * - Unless EnforcePartLimits is set, a job past a partition's limits is taken, and waits for ever.
 * - A partition's memory settings replace the cluster's, and MaxMemPerCPU raises a job's cores.
 * - A job on an exclusive node has all its cores, but only the memory that it asks for; `--mem=0` is all.
 * - The time limit brings SIGTERM, then SIGKILL.
 * - In `--output`, `%%` is `%`, and a backslash turns patterns off.
 * - squeue shows ended jobs only with `--states=all`, and hidden partitions only with `--all`.
 * - Frequent calls slow the controller.
 */
import { ask } from './shell.js';

export interface QueuedJob {
  /** `120`, or `120_3` for an element of an array. */
  id: string;
  /** `120` for either. */
  array: string;
  name: string;
  state: string;
  reason: string;
}

/** Any other state, known today or not, is that of a job which may still run. */
const FINAL = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|REVOKED|TIMEOUT)$/;

export const isLive = ({ state }: QueuedJob) => !FINAL.test(state);

const me = () => `--user=${process.getuid?.()}`;

export const parseQueue = (text: string): QueuedJob[] =>
  [...text.matchAll(/^((\d+)(?:_[^|\n]+)?)\|([^|\n]+)\|([A-Z_]+)\|(.*)$/gm)].map(
    ([, id, array, name, state, reason]) => ({ id, array, name, state, reason }),
  );

/** The user's jobs of these names, or why there is no answer. By name, since a forgotten id is an error to squeue. */
export async function listJobs(names: string[]): Promise<QueuedJob[] | string> {
  const which = [me(), `--name=${names.join()}`, '--all', '--states=all'];
  const answer = await ask(['squeue', ...which, '--array', '--noheader', '--format=%i|%j|%T|%r']);
  const isDoubtful = /error/i.test(answer.complaint) && answer.stdout === '';
  return answer.ok && !isDoubtful ? parseQueue(answer.stdout) : answer.complaint;
}

export const cancelByName = (name: string, ...filters: string[]) =>
  ask(['scancel', me(), `--name=${name}`, ...filters]);

/** Lets a job that was to begin later begin as soon as these arrays have ended, in whatever way. */
export async function startAfter(job: string, arrays: string[]): Promise<void> {
  const update = (setting: string) => ask(['scontrol', 'update', `JobId=${job}`, setting]);
  if (arrays.length === 0 || (await update(`Dependency=afterany:${arrays.join(':')}`)).ok)
    await update('StartTime=now');
}

/** `full`: over a limit on queued jobs. `unsure`: no answer, so the job may have been taken all the same. */
export type Refused = { is: 'full' | 'tooLong' | 'unsure' | 'rejected'; complaint: string };

/** At MaxJobCount sbatch would keep trying for two minutes. */
const RETRYING = /sleeping and retrying/;

export function classify(complaint: string): Refused['is'] {
  if (/(Max|Grp)Submit|temporarily unavailable|MaxJobCount/i.test(complaint) || RETRYING.test(complaint)) return 'full';
  // One message serves all limits of a QOS. The line before it, where there is one, names the limit.
  if (/job submit limit/.test(complaint)) return /\b(QOS|Assoc)(Max|Min|Grp)/.test(complaint) ? 'rejected' : 'full';
  if (/Invalid job array specification/.test(complaint)) return 'tooLong';
  const silence =
    /timed out|Unable to contact|Zero Bytes|standby mode|Connection (refused|reset)|Communication .*failure/i;
  return silence.test(complaint) ? 'unsure' : 'rejected';
}

/** Whether a site turned a job down for naming its memory at all, and not for the amount. */
export const dislikesMemory = ({ is, complaint }: Refused) => is === 'rejected' && /\bmem(ory)?\b/i.test(complaint);

export async function submitScript(script: string): Promise<{ is: 'accepted'; id: string } | Refused> {
  const { ok, stdout, complaint } = await ask(['sbatch', '--parsable'], { input: script, stopAt: RETRYING });
  const id = /^(?:Submitted batch job )?(\d+)(?:;.*)?$/m.exec(stdout)?.[1];
  if (id) return { is: 'accepted', id };
  return { is: ok ? 'unsure' : classify(complaint), complaint };
}
