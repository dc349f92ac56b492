/** What a job may start while it is still storing a solution. An interruption would lose that solution. */
import { EventEmitter } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import test from 'ava';
import { JobSlot } from '../../../dist/pipeline/run/execute/job-slot.js';

const nodeOf = (concurrency, seconds) => ({ stage: { concurrency }, cost: { seconds } });
const observer = { progress() {}, computed() {} };

/** Starts a solve of 100 s and then `next`, on a worker that only notes the tasks that it is sent. */
async function startAfterSolve(next) {
  const sent = [];
  const worker = new EventEmitter();
  worker.send = ({ tasks }) => sent.push(...tasks);
  const slot = new JobSlot();
  slot.worker = worker;
  slot.perform(nodeOf('parallel', 100), 'solve', { storesInBackground: true }, observer);
  await nextTurn();
  slot.perform(next, 'next', {}, observer);
  await nextTurn();
  const finishStoring = async () => {
    worker.emit('message', { id: 0, outcomes: [{}] });
    await nextTurn();
  };
  return { sent, finishStoring };
}

test('another solve starts while a solution is being stored', async (t) => {
  const { sent } = await startAfterSolve(nodeOf('parallel', 100));
  t.deepEqual(sent, ['solve', 'next']);
});

test('a brief stage starts while a solution is being stored', async (t) => {
  const { sent } = await startAfterSolve(nodeOf(undefined, 2));
  t.deepEqual(sent, ['solve', 'next']);
});

test('a long stage waits until the solution is stored', async (t) => {
  const { sent, finishStoring } = await startAfterSolve(nodeOf('chain', 50));
  t.deepEqual(sent, ['solve']);
  await finishStoring();
  t.deepEqual(sent, ['solve', 'next']);
});
