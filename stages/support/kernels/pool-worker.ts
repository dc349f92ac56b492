/** A worker thread of the pool. Whenever it is woken, it helps with the current call and carries out any new request. */
import { receiveMessageOnPort, workerData } from 'node:worker_threads';
import { bindThread } from './affinity.js';
import { link, type KernelFunction } from './engine.js';
import type { WorkerData, WorkerRequest } from './thread-pool.js';
import { WorkQueue } from './work-queue.js';

const { thread, buffer, port } = workerData as WorkerData;
const queue = new WorkQueue(buffer);
const kernels: KernelFunction[] = [];

for (let wakeUps = 0; ;) {
  wakeUps = queue.awaitWake(wakeUps);
  const request = receiveMessageOnPort(port)?.message as WorkerRequest | undefined;
  if (!request) {
    queue.work(thread, kernels);
    continue;
  }
  if (request.cpus) await bindThread(request.cpus);
  for (const { program, names } of request.programs) kernels.push(...(await link(program, names)));
  port.postMessage('done');
  if (request.isLeaving) queue.awaitTurn(thread);
}
