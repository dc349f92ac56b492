/**
 * Lets zedtwo run under `ulimit -v`. Node reserves 8 to 10 GiB of guard pages around each WebAssembly memory, and zedtwo
 * has up to four such memories: for digests, for HDF5, and for the WebAssembly back end and its assembler.
 */
import { createRequire } from 'node:module';
import { Refusal } from '../../schemas/errors.js';
import { addressLimit, boundWasmMemories, describeAddressLimit } from '../../stages/support/kernels/address-space.js';

/** With this flag, Node checks bounds in code and reserves no guard pages. It can only be given when Node starts. */
const NO_GUARD_PAGES = '--disable-wasm-trap-handler';

/** The fraction of the limit that each library's memory may take. HDF5 needs the most: one time slice of a propagator. */
const LIBRARY_FRACTION = 1 / 16;

const isLimited = () => addressLimit() < Infinity;

/** Flags and variables for a child process. Without MALLOC_ARENA_MAX, glibc reserves 64 MB for each thread. */
export const childProcessSettings = () =>
  isLimited()
    ? { execArgv: [NO_GUARD_PAGES], env: { MALLOC_ARENA_MAX: '2', ...process.env } }
    : { execArgv: [], env: process.env };

/** Replaces this process by one with no guard pages. The process id stays, and with it the terminal and the batch job. */
export function restartIfLimited(): void {
  if (!isLimited() || process.execArgv.includes(NO_GUARD_PAGES)) return;
  const { execArgv, env } = childProcessSettings();
  const words = [process.execPath, ...execArgv, ...process.execArgv, ...process.argv.slice(1)];
  const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  try {
    const libc = (createRequire(import.meta.url)('koffi') as typeof import('koffi')).load('libc.so.6');
    // Node marks its standard streams to be closed on exec.
    const fcntl = libc.func('int fcntl(int, int, int)');
    const F_SETFD = 2;
    for (const stream of [0, 1, 2]) fcntl(stream, F_SETFD, 0);
    const execve = libc.func('int execve(const char *, const char **, const char **)');
    execve(process.execPath, [...words, null], [...variables, null]);
  } catch {
    // Carry on with guard pages. If the limit is too low for them, `fitAddressSpace` tells the user what to do.
  }
}

/** To be called before any WebAssembly is loaded. */
export function fitAddressSpace(): void {
  if (!isLimited()) return;
  try {
    // A run needs at least two memories, so try whether two fit. The garbage collector frees them again.
    void [0, 1].map(() => new WebAssembly.Memory({ initial: 1, maximum: 1 }));
  } catch {
    const advice = `raise that, or start node with ${NO_GUARD_PAGES}, which may be in NODE_OPTIONS`;
    throw new Refusal(`${describeAddressLimit()}, which is too little for Node's WebAssembly; ${advice}`);
  }
  boundWasmMemories(LIBRARY_FRACTION * addressLimit());
}
