import test from 'ava';
import { WorkQueue } from '../../../../dist/stages/support/kernels/work-queue.js';

/** Counts the atomic operations of one launch, in which every worker takes its turn during thread 0's first block. */
function launch(threads, blocks) {
  const queue = new WorkQueue();
  queue.threads = threads;
  const done = Array(blocks).fill(0);
  const kernel = (slots, scratch, block) => {
    done[block]++;
    if (block === 0) for (let thread = 1; thread < threads; thread++) queue.work(thread, [kernel]);
  };
  let operations = 0;
  const originals = { load: Atomics.load, store: Atomics.store, add: Atomics.add, sub: Atomics.sub };
  for (const [name, original] of Object.entries(originals))
    Atomics[name] = (...given) => {
      operations++;
      return original(...given);
    };
  try {
    queue.run({ kernel: 0, slots: 0, scratch: 0, scratchBytes: 0, items: blocks, blockSize: 1 }, [kernel]);
  } finally {
    Object.assign(Atomics, originals);
  }
  return { operations, done };
}

test('a launch does every block once, with atomic operations in proportion to its threads', (t) => {
  for (const threads of [4, 64, 256]) {
    const { operations, done } = launch(threads, 2 * threads + 1);
    t.true(done.every((count) => count === 1));
    t.true(operations < 16 * threads, `${operations} operations for ${threads} threads`);
  }
});
