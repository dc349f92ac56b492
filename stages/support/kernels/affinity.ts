/** Binds a thread to some CPUs. Only Linux can do that. */

type SetAffinity = (thread: number, bytes: number, mask: Uint8Array) => number;

const CALLING_THREAD = 0;

let setAffinity: Promise<SetAffinity | undefined> | undefined;

async function loadSetAffinity(): Promise<SetAffinity> {
  const libc = (await import('koffi')).default.load('libc.so.6');
  return libc.func('int sched_setaffinity(int, size_t, const void *)');
}

/** Binding only saves time, so where the system refuses it, the thread goes on running where it did. */
export async function bindThread(cpus: number[]): Promise<void> {
  const mask = new Uint8Array(8 * Math.ceil((Math.max(...cpus) + 1) / 64));
  for (const cpu of cpus) mask[cpu >> 3] |= 1 << (cpu & 7);
  setAffinity ??= loadSetAffinity().catch(() => undefined);
  (await setAffinity)?.(CALLING_THREAD, mask.length, mask);
}
