/** Runs Slurm's commands, without the environment variables of the user or of an enclosing job that change their meaning. */
import { $, which } from 'zx';
import { Refusal } from '../../../schemas/errors.js';
import { shellQuote } from '../../../schemas/text.js';

const TIMEOUT = '120s';
const SLURM_VARIABLE = /^(SLURM|SLURMD|SBATCH|SQUEUE|SCANCEL|SINFO|SRUN)_/;
const PASSED_ON = /^(SLURM_(CONF|CONF_SERVER|CLUSTERS|JWT|SACK_\w+)|SBATCH_(CONSTRAINT|RESERVATION|WCKEY))$/;

/**
 * This never throws. The `error` of its result has the command's stderr on one line, or else says how the command ended.
 * The command is killed as soon as its stderr matches `killAt`.
 */
export async function runSlurm(words: string[], { input, killAt }: { input?: string; killAt?: RegExp } = {}) {
  const variables = Object.entries(process.env).filter(([name]) => PASSED_ON.test(name) || !SLURM_VARIABLE.test(name));
  const env = Object.fromEntries(variables);
  // `detached` keeps Ctrl-C from interrupting a submission.
  const options = { env, quote: shellQuote, shell: '/bin/sh', prefix: '', detached: true, nothrow: true, quiet: true };
  const shell = $({ ...options, timeout: TIMEOUT, timeoutSignal: 'SIGKILL' });
  // The shell writes the input, so a command that stops reading early cannot break a pipe of this process.
  const running = input === undefined ? shell`exec ${words}` : shell`printf %s ${input} | ${words}`;
  if (killAt) running.stderr.on('data', (text) => killAt.test(String(text)) && killGroup(running.pid));
  const { exitCode, signal, stdout, stderr } = await running;
  const lines = stderr.split('\n').flatMap((line) => line.trim() || []);
  if (signal) lines.push(`${words[0]} timed out`);
  if (lines.length === 0) lines.push(`${words[0]} exited with ${exitCode}`);
  return { ok: exitCode === 0, stdout, error: lines.join('; ') };
}

function killGroup(leader: number | undefined) {
  try {
    if (leader) process.kill(-leader, 'SIGKILL');
  } catch {
    // The command has already ended.
  }
}

export const isInstalled = async (command: string) => (await which(command, { nothrow: true })) !== null;

export async function requireCommands(...commands: string[]): Promise<void> {
  const advice = "use a cluster's login node, load its Slurm module, or run with --executor local";
  for (const command of commands)
    if (!(await isInstalled(command))) throw new Refusal(`there is no ${command} on the PATH; ${advice}`);
}
