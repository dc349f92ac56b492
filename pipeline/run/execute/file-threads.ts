/**
 * Threads that hash, write and read large artifacts. With them a job stores one solution while it solves for the next, and
 * reads the inputs of a contraction side by side.
 */
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import type { ArtifactWriter, Located } from '../../../artifacts/store.js';
import type { Artifact } from '../../../schemas/artifact.js';
import type { Digest } from '../../../schemas/record.js';
import { oneAtATime } from '../../../stages/support/one-at-a-time.js';
import { buffersOf, errorFrom, type FileReply, type FileRequest } from './file-messages.js';

/** A smaller file takes less time to read or write than a thread takes to start. */
export const LARGE_FILE_BYTES = 2 ** 23;

/** Each thread has its own HDF5 library, and more than this many would mostly wait for the disk. */
const MOST_READERS = 4;

class FileThread {
  private readonly worker: Worker;
  private readonly port: MessagePort;
  private readonly inTurn = oneAtATime();
  private awaiting?: { resolve: (reply: FileReply) => void; reject: (error: unknown) => void };
  private failure?: Error;

  constructor() {
    const { port1, port2 } = new MessageChannel();
    const program = new URL('../../programs/file-thread.js', import.meta.url);
    this.worker = new Worker(program, { workerData: port2, transferList: [port2], execArgv: [] });
    this.worker.on('error', (error: Error) => {
      this.failure = error;
      this.awaiting?.reject(error);
    });
    this.port = port1.on('message', (reply: FileReply) => this.awaiting?.resolve(reply));
  }

  ask(request: FileRequest) {
    return this.inTurn(async () => {
      if (this.failure) throw this.failure;
      const reply = await new Promise<FileReply>((resolve, reject) => {
        this.awaiting = { resolve, reject };
        this.port.postMessage(request, 'artifact' in request ? buffersOf(request.artifact) : []);
      }).finally(() => (this.awaiting = undefined));
      if ('error' in reply) throw errorFrom(reply.error);
      return reply;
    });
  }

  poll(): void {
    const received = this.awaiting && receiveMessageOnPort(this.port);
    if (received) this.awaiting?.resolve(received.message as FileReply);
  }

  async close(): Promise<void> {
    this.port.close();
    await this.worker.terminate();
  }
}

export class FileThreads implements ArtifactWriter {
  /** The first is the only one that writes. */
  private readonly threads: FileThread[] = [];

  /** Starts the thread that writes, so that it is ready when the first output is. */
  prepare(): void {
    this.thread(0);
  }

  /** The artifact has no numbers until this has ended, and then has them in new arrays. The same holds for `write`. */
  async digest(artifact: Artifact): Promise<Digest> {
    const reply = await this.thread(0).ask({ to: 'digest', artifact });
    artifact.datasets = reply.artifact.datasets;
    return reply.digest as Digest;
  }

  async write(path: string, artifact: Artifact, digest: Digest): Promise<void> {
    const reply = await this.thread(0).ask({ to: 'write', artifact, path, digest });
    artifact.datasets = reply.artifact.datasets;
  }

  /** Starts reading these files, on up to `threads` threads. */
  read(files: Located[], threads: number): Promise<Artifact>[] {
    const readers = Math.min(threads, MOST_READERS);
    return files.map(async (file, n) => (await this.thread(n % readers).ask({ to: 'read', ...file })).artifact);
  }

  /** Takes the replies that have come. A solve never yields to the event loop, so they would otherwise wait for its end. */
  poll(): void {
    for (const thread of this.threads) thread.poll();
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.splice(0).map((thread) => thread.close()));
  }

  private thread(index: number): FileThread {
    return (this.threads[index] ??= new FileThread());
  }
}
