/** What zedtwo needs of a folder, a web server or a bucket, and how it treats their faults. Paths are from the store's top. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Failure } from '../../schemas/errors.js';

export interface Download {
  /** Where in the file `pieces` begins. It is 0 if the server cannot start in the middle. */
  start: number;
  pieces: AsyncIterable<Uint8Array>;
}

export interface Source {
  /** For messages. It holds no credential. */
  name: string;
  /** Reads a file from the byte `start` on. Gives undefined only if the remote answers that there is no such file. */
  read(path: string, start: number, signal?: AbortSignal): Promise<Download | undefined>;
}

/** What a transfer tells its caller, and how the caller stops it. */
export interface Watcher {
  signal?: AbortSignal;
  say(message: string): void;
}

export interface FileWatcher extends Watcher {
  /** Is told how many bytes of the file are in place so far. */
  reached(bytes: number): void;
}

/** A remote that can be pushed to. A file appears there whole or not at all. These methods retry by themselves. */
export interface Destination extends Source {
  /** The size of each file below a folder, by its path. */
  list(folder: 'artifacts' | 'pushes', watcher: Watcher): Promise<Map<string, number>>;
  write(path: string, bytes: Uint8Array, watcher: Watcher): Promise<void>;
  /** Copies a local file, and resumes if an earlier copy was interrupted. */
  upload(path: string, file: string, watcher: FileWatcher): Promise<void>;
}

/** A remote is down, refuses us, or lacks what it promised. If the fault `mayPass`, the same request is tried again. */
export class RemoteFault extends Failure {
  constructor(
    readonly remote: string,
    readonly what: string,
    readonly advice: string,
    readonly mayPass = false,
  ) {
    super(`${remote}: ${what}; ${advice}`);
  }
}

/** The pauses before each further try. */
const PAUSES_MS = [250, 500, 1000, 2000, 4000];

/** Calls `act` again after a fault that may pass. While `progress` keeps growing, there is no limit to the tries. */
export async function retrying<Value>(act: () => Promise<Value>, { signal, say }: Watcher, progress = () => 0) {
  let faults = 0;
  let furthest = progress();
  for (;;) {
    try {
      return await act();
    } catch (error) {
      signal?.throwIfAborted();
      if (!(error instanceof RemoteFault && error.mayPass)) throw error;
      if (progress() > furthest) faults = 0;
      furthest = Math.max(furthest, progress());
      if (faults === PAUSES_MS.length) throw error;
      if (faults === 0) say(`${error.remote}: ${error.what}; trying again`);
      await sleep(PAUSES_MS[faults++], undefined, { signal });
    }
  }
}

/** How many requests are under way at once. Most artifacts are so small that a request costs only its latency. */
export const REQUESTS_AT_ONCE = 16;

/**
 * Calls `act` for each item, for `most` of them at a time. After the first failure it aborts the calls that are under
 * way, waits until they have ended, and throws that failure.
 */
export async function severalAtATime<Item>(
  items: Item[],
  most: number,
  signal: AbortSignal | undefined,
  act: (item: Item, signal: AbortSignal) => Promise<unknown>,
): Promise<void> {
  const failure = new AbortController();
  const left = items.values();
  async function work() {
    const stop = AbortSignal.any(signal ? [signal, failure.signal] : [failure.signal]);
    for (const item of left) {
      stop.throwIfAborted();
      await act(item, stop);
    }
  }
  const workers = Array.from({ length: Math.min(most, items.length) }, work);
  await Promise.all(workers.map((worker) => worker.catch((error) => failure.abort(error))));
  failure.signal.throwIfAborted();
}
