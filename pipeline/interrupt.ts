/** Ctrl-C, and the signals by which a batch system or a closed terminal ends a command. */
import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** If a signal stops `work`, this returns undefined and sets the exit status as a shell would: 130 for Ctrl-C. */
export async function interruptibly<Value>(work: (signal: AbortSignal) => Promise<Value>): Promise<Value | undefined> {
  const controller = new AbortController();
  const stop = (name: (typeof SIGNALS)[number]) => {
    process.exitCode = 128 + constants.signals[name];
    controller.abort();
  };
  for (const name of SIGNALS) process.once(name, stop);
  try {
    return await work(controller.signal);
  } catch (error) {
    if (!controller.signal.aborted) throw error;
    console.error('stopped; all that had finished is kept, and the same command goes on from there');
    return undefined;
  } finally {
    for (const name of SIGNALS) process.off(name, stop);
  }
}
