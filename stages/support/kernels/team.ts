/** The threads that run kernels: this one, and workers that wait on a job board. */
import { once } from 'node:events';
import { MessageChannel, Worker, type MessagePort } from 'node:worker_threads';
import { addressRoom } from './address-space.js';
import { link, type KernelFunction, type Program } from './engine.js';
import { JobBoard, type Job } from './jobs.js';

export interface MemberData {
  thread: number;
  threads: number;
  buffer: SharedArrayBuffer;
  /** Brings a `Lesson`, and takes back word that it is learnt. */
  port: MessagePort;
}

export interface Lesson {
  program: Program;
  names: string[];
}

/** A member runs a few lines of JavaScript, for whose code V8 would reserve 512 MB. */
const resourceLimits = { codeRangeSizeMb: 16 };

/** The address space that a thread takes all the same, as measured. */
const THREAD_BYTES = parseInt(process.versions.node) < 25 ? 4e7 : 3.5e8;

/** V8 aborts where it cannot start a thread, so they may take only a third of what `ulimit -v` leaves. */
export const mostThreads = (): number => 1 + Math.max(0, Math.floor(addressRoom() / 3 / THREAD_BYTES));

export class Team {
  /** On the clock, in kernels so far. */
  seconds = 0;
  private readonly board: JobBoard;
  private readonly kernels: KernelFunction[] = [];
  private readonly members: { worker: Worker; port: MessagePort; failed: Promise<never> }[] = [];

  constructor(threads: number) {
    this.board = new JobBoard(threads);
    for (let thread = 1; thread < threads; thread++) {
      const { port1, port2 } = new MessageChannel();
      const workerData: MemberData = { thread, threads, buffer: this.board.buffer, port: port2 };
      const options = { workerData, transferList: [port2], execArgv: [], resourceLimits };
      const worker = new Worker(new URL('team-member.js', import.meta.url), options);
      const failed = new Promise<never>((_, reject) => worker.once('error', reject));
      failed.catch(() => undefined);
      worker.unref();
      this.members.push({ worker, port: port1, failed });
    }
  }

  /** Gives every thread a program, and returns the number of its first kernel. */
  async learn(lesson: Lesson): Promise<number> {
    const learnt = this.members.map(({ port, failed }) => {
      port.postMessage(lesson);
      return Promise.race([once(port, 'message'), failed]);
    });
    this.board.wake();
    const [kernels] = await Promise.all([link(lesson.program, lesson.names), ...learnt]);
    return this.kernels.push(...kernels) - kernels.length;
  }

  run(job: Job): void {
    const started = performance.now();
    this.board.post(job);
    this.board.work(0, this.kernels);
    this.board.finish();
    this.seconds += (performance.now() - started) / 1000;
  }

  async close(): Promise<void> {
    for (const { port } of this.members) port.close();
    await Promise.all(this.members.splice(0).map(({ worker }) => worker.terminate()));
  }
}
