/** A name for each process, from which another process on the same machine can tell at once whether it has died. */
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { codeOf, unlessFailing } from './damage.js';
import { checksumText } from './digest.js';

const orEmpty = (read: () => string) => unlessFailing(read) ?? '';

/** Containers can share a host name and still have separate process numbers, so the host name is not enough. */
const MACHINE = checksumText(
  hostname() +
    orEmpty(() => readlinkSync('/proc/self/ns/pid')) +
    orEmpty(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8')),
);

export const PROCESS_NAME = `${MACHINE}-${process.pid}`;

/** False for a live process, and for any process on another machine. `text` starts with the process's name. */
export function isKnownDead(text: string): boolean {
  const [machine, pid] = text.split('-');
  if (machine !== MACHINE || !(Number(pid) > 0)) return false;
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
  // A zombie has ended, but still accepts signals.
  return /\) Z /.test(orEmpty(() => readFileSync(`/proc/${pid}/stat`, 'utf8')));
}
