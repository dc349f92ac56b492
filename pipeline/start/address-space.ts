/**
 * Life under `ulimit -v`. Node surrounds each WebAssembly memory with 8 to 10 GiB of guard pages, and zedtwo has up to
 * four: those of the digests, of HDF5, and of the WebAssembly back end and its assembler.
 */
import { createRequire } from 'node:module';
import { Refusal } from '../../schemas/errors.js';
import { addressLimit, boundWasmMemories, describeAddressLimit } from '../../stages/support/kernels/address-space.js';

/** With this, bounds are checked in code, and there are no guard pages. Node takes it only when it starts. */
const NO_GUARD_PAGES = '--disable-wasm-trap-handler';

/** Of the limit, for each library's memory. HDF5 needs the most: one time slice of a field. */
const LIBRARY_SHARE = 1 / 16;

const isLimited = () => addressLimit() < Infinity;

/** How to start a process of zedtwo under this one's limit. glibc would reserve 64 MB for each thread's `malloc`. */
export const frugalStart = () =>
  isLimited()
    ? { execArgv: [NO_GUARD_PAGES], env: { MALLOC_ARENA_MAX: '2', ...process.env } }
    : { execArgv: [], env: process.env };

/** Replaces this process by one with no guard pages. It keeps its id, and so its signals, its terminal and its job. */
export function restartIfLimited(): void {
  if (!isLimited() || process.execArgv.includes(NO_GUARD_PAGES)) return;
  const { execArgv, env } = frugalStart();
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
    // `fitAddressSpace` says what to do, if the limit is too low to go on like this.
  }
}

/** To be called before any WebAssembly is loaded. */
export function fitAddressSpace(): void {
  if (!isLimited()) return;
  try {
    // The least that a run needs. These two are collected when their room is wanted.
    void [0, 1].map(() => new WebAssembly.Memory({ initial: 1, maximum: 1 }));
  } catch {
    const advice = `raise that, or start node with ${NO_GUARD_PAGES}, which may be in NODE_OPTIONS`;
    throw new Refusal(`${describeAddressLimit()}, which is too little for Node's WebAssembly; ${advice}`);
  }
  boundWasmMemories(LIBRARY_SHARE * addressLimit());
}
