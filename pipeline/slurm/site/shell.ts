/** Runs Slurm's commands, with none of the user's or an enclosing job's settings that would change their meaning. */
import { $, which } from 'zx';
import { Refusal } from '../../../schemas/errors.js';
import { quote } from '../../../schemas/quote.js';

const TIMEOUT = '120s';
const DROPPED = /^(SLURM|SLURMD|SBATCH|SQUEUE|SCANCEL|SINFO|SRUN)_/;
const KEPT = /^(SLURM_(CONF|CONF_SERVER|CLUSTERS|JWT|SACK_\w+)|SBATCH_(CONSTRAINT|RESERVATION|WCKEY))$/;

export interface Answer {
  ok: boolean;
  stdout: string;
  /** What it wrote to stderr, on one line. */
  complaint: string;
}

/** The command is ended as soon as its stderr matches `stopAt`. It never throws. */
export async function ask(
  words: string[],
  { input, stopAt }: { input?: string; stopAt?: RegExp } = {},
): Promise<Answer> {
  const kept = Object.entries(process.env).filter(([name]) => KEPT.test(name) || !DROPPED.test(name));
  const env = Object.fromEntries(kept);
  // In a session of its own, Ctrl-C does not cut a submission short. The script goes in by a pipe that may close early.
  const options = { env, quote, shell: '/bin/sh', prefix: '', detached: true, nothrow: true, quiet: true };
  const shell = $({ ...options, timeout: TIMEOUT, timeoutSignal: 'SIGKILL' });
  const running = input === undefined ? shell`exec ${words}` : shell`printf %s ${input} | ${words}`;
  if (stopAt) running.stderr.on('data', (text) => stopAt.test(String(text)) && stop(running.pid));
  const { exitCode, signal, stdout, stderr } = await running;
  const complaint = stderr
    .trim()
    .split(/\s*\n\s*/)
    .join('; ');
  const ending = signal ? `${words[0]} timed out` : complaint ? '' : `${words[0]} exited with ${exitCode}`;
  return { ok: exitCode === 0, stdout, complaint: [complaint, ending].filter(Boolean).join('; ') };
}

function stop(group: number | undefined) {
  try {
    if (group) process.kill(-group, 'SIGKILL');
  } catch {
    // It has ended by itself.
  }
}

export const isInstalled = async (command: string) => (await which(command, { nothrow: true })) !== null;

export async function requireCommands(...commands: string[]): Promise<void> {
  for (const command of commands) {
    if (await isInstalled(command)) continue;
    const advice = "use a cluster's login node, load its Slurm module, or run with --executor local";
    throw new Refusal(`there is no ${command} on the PATH; ${advice}`);
  }
}
