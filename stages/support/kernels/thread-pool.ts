/** The threads that run kernels: the calling thread, and workers that wait on a `WorkQueue`. */
import { once } from 'node:events';
import { MessageChannel, Worker, type MessagePort } from 'node:worker_threads';
import { oneAtATime } from '../one-at-a-time.js';
import { addressRoom } from './address-space.js';
import { bindThread } from './affinity.js';
import { link, type Engine, type KernelFunction, type Program } from './engine.js';
import { buildKernels, type Library } from './language.js';
import { MOST_THREADS, WorkQueue, type KernelCall } from './work-queue.js';

/** How many threads run kernels, and where. */
export interface Placement {
  threads: number;
  /** For each thread, the CPUs that it may run on. Without this, the operating system chooses. */
  cpus?: number[][];
}

export interface WorkerData {
  thread: number;
  /** The shared memory of the `WorkQueue`. */
  buffer: SharedArrayBuffer;
  /** The worker receives each `WorkerRequest` here, and replies once it has carried that out. */
  port: MessagePort;
}

/** A program, with the names of its kernels. */
type NamedProgram = { program: Program; names: string[] };

export interface WorkerRequest {
  /** Those that the worker has yet to load. */
  programs: NamedProgram[];
  /** The CPUs that it must move to. */
  cpus?: number[];
  /** Whether it no longer takes part, and must sleep until it does again. */
  isLeaving: boolean;
}

/** `index` is the kernel's place in the list that every thread keeps. */
export type LoadedKernel = { name: string; arguments: string[]; index: number };

interface PoolWorker {
  worker: Worker;
  port: MessagePort;
  failed: Promise<never>;
  /** How many of the pool's programs it has been sent. */
  programs: number;
}

/** A worker runs only a few lines of JavaScript. By default V8 would reserve 512 MB for their code. */
const resourceLimits = { codeRangeSizeMb: 16 };

/** Workers that are not needed sleep until they are, but each takes memory. So any beyond this many are ended. */
const MOST_SLEEPING = 8;

/** The address space that a worker takes even with that limit, as measured. */
const THREAD_BYTES = parseInt(process.versions.node) < 25 ? 4e7 : 3.5e8;

/** V8 aborts if it cannot start a thread, so workers may take only a third of the space that `ulimit -v` leaves. */
const threadsThatFit = (): number => 1 + Math.max(0, Math.floor(addressRoom() / 3 / THREAD_BYTES));

/** The sets of CPUs that a placement uses, however many threads each has. */
const setsOf = (cpus: number[][] = []) => [...new Set(cpus.map(String))].join(';');

export class ThreadPool {
  /** The wall-clock time spent in kernels so far. */
  seconds = 0;
  private readonly queue = new WorkQueue();
  private readonly kernels: KernelFunction[] = [];
  private readonly programs: NamedProgram[] = [];
  private readonly libraries = new Map<string, LoadedKernel[]>();
  private readonly workers: PoolWorker[] = [];
  private readonly mostThreads = Math.min(MOST_THREADS, threadsThatFit());
  /** Requests take turns, because all threads must list the kernels in one order, and a reply does not name its request. */
  private readonly inTurn = oneAtATime();
  private cpus?: number[][];

  constructor() {
    this.queue.threads = 1;
  }

  get threads(): number {
    return this.queue.threads;
  }

  /**
   * Changes the threads that take part, while no kernel runs. Returns whether they now run on other CPUs.
   */
  place(placement: Placement): Promise<boolean> {
    return this.inTurn(async () => {
      const threads = Math.min(placement.threads, this.mostThreads);
      const { cpus } = placement;
      if (threads === this.threads && JSON.stringify(cpus) === JSON.stringify(this.cpus)) return false;
      const hasMoved = setsOf(cpus) !== setsOf(this.cpus);
      // Those that leave are asked too: once they have replied, they can no longer be looking for blocks.
      const affected = Math.max(threads, this.threads);
      this.queue.threads = threads;
      this.cpus = cpus;
      while (this.workers.length < threads - 1) this.workers.push(this.startWorker(this.workers.length + 1));
      await Promise.all([this.updateWorkers(affected, cpus), cpus && bindThread(cpus[0])]);
      await this.endWorkers(threads - 1 + MOST_SLEEPING);
      return hasMoved;
    });
  }

  /** Compiles a library, and waits until every thread has loaded it. */
  load(engine: Engine, { key, width, describe }: Library<string>): Promise<LoadedKernel[]> {
    return this.loadOnce(`${engine.backend} ${width} ${key}`, async () => {
      const kernels = buildKernels(describe(), width);
      return { program: await engine.compile(kernels, width), kernels };
    });
  }

  /** Like `load`, for any way to get a program. `build` is called only if no program was loaded under this key. */
  loadOnce(
    key: string,
    build: () => Promise<{ program: Program; kernels: Omit<LoadedKernel, 'index'>[] }>,
  ): Promise<LoadedKernel[]> {
    return this.inTurn(async () => {
      const known = this.libraries.get(key);
      if (known) return known;
      const { program, kernels } = await build();
      const names = kernels.map(({ name }) => name);
      const first = this.kernels.length;
      this.kernels.push(...(await link(program, names)));
      this.programs.push({ program, names });
      await this.updateWorkers(this.threads);
      const loaded = kernels.map((kernel, n) => ({ name: kernel.name, arguments: kernel.arguments, index: first + n }));
      this.libraries.set(key, loaded);
      return loaded;
    });
  }

  run(call: KernelCall): void {
    const started = performance.now();
    this.queue.run(call, this.kernels);
    this.seconds += (performance.now() - started) / 1000;
  }

  close = (): Promise<void> => this.endWorkers(0);

  /** Ends all workers but the first `kept`. */
  private async endWorkers(kept: number): Promise<void> {
    const ended = this.workers.splice(kept);
    for (const { port } of ended) port.close();
    await Promise.all(ended.map(({ worker }) => worker.terminate()));
  }

  private startWorker(thread: number): PoolWorker {
    const { port1, port2 } = new MessageChannel();
    const workerData: WorkerData = { thread, buffer: this.queue.buffer, port: port2 };
    const options = { workerData, transferList: [port2], execArgv: [], resourceLimits };
    const worker = new Worker(new URL('pool-worker.js', import.meta.url), options);
    const failed = new Promise<never>((_, reject) => worker.once('error', reject));
    failed.catch(() => undefined); // The next request reports it.
    worker.unref();
    return { worker, port: port1, failed, programs: 0 };
  }

  /** Sends the workers among the first `threads` threads the programs that they lack, and waits for their replies. */
  private async updateWorkers(threads: number, cpus?: number[][]): Promise<void> {
    const replies = this.workers.slice(0, threads - 1).map((worker, n) => {
      const thread = n + 1;
      const programs = this.programs.slice(worker.programs);
      const request: WorkerRequest = { programs, cpus: cpus?.[thread], isLeaving: thread >= this.threads };
      worker.programs = this.programs.length;
      worker.port.postMessage(request);
      return Promise.race([once(worker.port, 'message'), worker.failed]);
    });
    this.queue.wake();
    await Promise.all(replies);
  }
}
