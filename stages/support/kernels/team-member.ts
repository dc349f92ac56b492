/** A worker thread of a team. */
import { receiveMessageOnPort, workerData } from 'node:worker_threads';
import { link, type KernelFunction } from './engine.js';
import { JobBoard } from './jobs.js';
import type { Lesson, MemberData } from './team.js';

const { thread, threads, buffer, port } = workerData as MemberData;
const board = new JobBoard(threads, buffer);
const kernels: KernelFunction[] = [];

for (let seen = 0; ;) {
  seen = board.awaitWake(seen);
  board.work(thread, kernels);
  const lesson = receiveMessageOnPort(port)?.message as Lesson | undefined;
  if (!lesson) continue;
  kernels.push(...(await link(lesson.program, lesson.names)));
  port.postMessage('learnt');
}
