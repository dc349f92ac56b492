/** The threads that run kernels: the calling thread, and workers that wait on a `WorkQueue`. */
import { once } from 'node:events';
import { MessageChannel, Worker, type MessagePort } from 'node:worker_threads';
import { addressRoom } from './address-space.js';
import { link, type Engine, type KernelFunction, type Program } from './engine.js';
import { buildKernels, type Library } from './language.js';
import { WorkQueue, type KernelCall } from './work-queue.js';

export interface WorkerData {
  thread: number;
  threads: number;
  /** The shared memory of the `WorkQueue`. */
  buffer: SharedArrayBuffer;
  /** The worker receives each `LoadRequest` here, and replies once it has loaded the program. */
  port: MessagePort;
}

export type LoadRequest = { program: Program; names: string[] };

/** `index` is the kernel's place in the list that every thread keeps. */
export type LoadedKernel = { name: string; arguments: string[]; index: number };

/** A worker runs only a few lines of JavaScript. By default V8 would reserve 512 MB for their code. */
const resourceLimits = { codeRangeSizeMb: 16 };

/** The address space that a worker takes even with that limit, as measured. */
const THREAD_BYTES = parseInt(process.versions.node) < 25 ? 4e7 : 3.5e8;

/** V8 aborts if it cannot start a thread, so workers may take only a third of the space that `ulimit -v` leaves. */
export const mostThreads = (): number => 1 + Math.max(0, Math.floor(addressRoom() / 3 / THREAD_BYTES));

/** A lock: the function that it returns starts each action only after the previous one has succeeded or failed. */
export function oneAtATime() {
  let previous: Promise<unknown> = Promise.resolve();
  return <Result>(action: () => Promise<Result>): Promise<Result> => {
    const result = previous.then(action);
    previous = result.catch(() => undefined);
    return result;
  };
}

export class ThreadPool {
  /** The wall-clock time spent in kernels so far. */
  seconds = 0;
  private readonly queue: WorkQueue;
  private readonly kernels: KernelFunction[] = [];
  private readonly libraries = new Map<string, LoadedKernel[]>();
  private readonly workers: { worker: Worker; port: MessagePort; failed: Promise<never> }[] = [];
  private readonly inTurn = oneAtATime();

  constructor(readonly threads: number) {
    this.queue = new WorkQueue(threads);
    for (let thread = 1; thread < threads; thread++) {
      const { port1, port2 } = new MessageChannel();
      const workerData: WorkerData = { thread, threads, buffer: this.queue.buffer, port: port2 };
      const options = { workerData, transferList: [port2], execArgv: [], resourceLimits };
      const worker = new Worker(new URL('pool-worker.js', import.meta.url), options);
      const failed = new Promise<never>((_, reject) => worker.once('error', reject));
      failed.catch(() => undefined); // The next `load` reports it.
      worker.unref();
      this.workers.push({ worker, port: port1, failed });
    }
  }

  /**
   * Compiles a library, and waits until every thread has loaded it. Loads take turns, because all threads must list the
   * kernels in the same order, and because a worker's reply does not say which request it answers.
   */
  load(engine: Engine, { key, width, describe }: Library<string>): Promise<LoadedKernel[]> {
    return this.inTurn(async () => {
      const fullKey = `${engine.backend} ${width} ${key}`;
      const known = this.libraries.get(fullKey);
      if (known) return known;
      const kernels = buildKernels(describe(), width);
      const first = this.kernels.length;
      const program = await engine.compile(kernels, width);
      await this.loadInEveryThread({ program, names: kernels.map(({ name }) => name) });
      const loaded = kernels.map((kernel, n) => ({ name: kernel.name, arguments: kernel.arguments, index: first + n }));
      this.libraries.set(fullKey, loaded);
      return loaded;
    });
  }

  run(call: KernelCall): void {
    const started = performance.now();
    this.queue.run(call, this.kernels);
    this.seconds += (performance.now() - started) / 1000;
  }

  async close(): Promise<void> {
    for (const { port } of this.workers) port.close();
    await Promise.all(this.workers.splice(0).map(({ worker }) => worker.terminate()));
  }

  private async loadInEveryThread(request: LoadRequest): Promise<void> {
    const replies = this.workers.map(({ port, failed }) => {
      port.postMessage(request);
      return Promise.race([once(port, 'message'), failed]);
    });
    this.queue.wake();
    const [kernels] = await Promise.all([link(request.program, request.names), ...replies]);
    this.kernels.push(...kernels);
  }
}
