/** Runs a command that starts MPI ranks, and sees to it that none of its processes outlives it, or outlives zedtwo. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { unlessFailing } from '../../../artifacts/damage.js';

/** After SIGTERM, mpiexec or srun has this long to end its ranks. Then it is killed. */
const GRACE_SECONDS = 3;

/**
 * The command is $1, and has a process group of its own. A guard in that group waits for the end of a pipe that only
 * zedtwo writes to. So the group is also ended if zedtwo is killed outright.
 */
const SCRIPT = `
(trap '' TERM; read -r _ <&3; kill -TERM 0; sleep ${GRACE_SECONDS}; kill -KILL 0) >/dev/null 2>&1 &
exec /bin/sh -c "$1" 2>&1 3<&-`;

/** Gives the exit status as a shell would: 128 more than the signal's number, if a signal ended the command. */
export async function runCommand(line: string, onLine: (line: string) => void, signal: AbortSignal): Promise<number> {
  signal.throwIfAborted();
  const child = spawn('/bin/sh', ['-c', SCRIPT, 'sh', line], {
    detached: true,
    stdio: ['ignore', 'pipe', 'ignore', 'pipe'],
  });
  await once(child, 'spawn');
  const signalGroup = (name: NodeJS.Signals) => unlessFailing(() => process.kill(-(child.pid as number), name));
  const lines = createInterface({ input: child.stdout as Readable, crlfDelay: Infinity }).on('line', onLine);
  // The output ends once every process that could write to it has ended.
  const allEnded = once(lines, 'close');
  try {
    const [status, cause] = (await once(child, 'exit', { signal })) as [number | null, NodeJS.Signals];
    return status ?? 128 + constants.signals[cause];
  } finally {
    signalGroup('SIGTERM');
    await Promise.race([allEnded, sleep(1000 * GRACE_SECONDS, undefined, { ref: false })]);
    signalGroup('SIGKILL');
    for (const stream of child.stdio) stream?.destroy();
  }
}
