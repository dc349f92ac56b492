/** A worker thread of the pool. Whenever it is woken, it helps with the current call and loads any new program. */
import { receiveMessageOnPort, workerData } from 'node:worker_threads';
import { link, type KernelFunction } from './engine.js';
import type { LoadRequest, WorkerData } from './thread-pool.js';
import { WorkQueue } from './work-queue.js';

const { thread, threads, buffer, port } = workerData as WorkerData;
const queue = new WorkQueue(threads, buffer);
const kernels: KernelFunction[] = [];

for (let wakeUps = 0; ;) {
  wakeUps = queue.awaitWake(wakeUps);
  queue.work(thread, kernels);
  const request = receiveMessageOnPort(port)?.message as LoadRequest | undefined;
  if (!request) continue;
  kernels.push(...(await link(request.program, request.names)));
  port.postMessage('loaded');
}
