/** Needs a C compiler. */
import test from 'ava';
import { openMachine } from '../../../dist/stages/support/kernels/machine.js';
import { bitsOf, flowOn } from '../../support/flow.js';
import { noisyField } from '../../support/solver.js';

/** Fewer time slices than lanes, a number that they do not divide, and one that they do. */
const fields = [3, 10, 16].map((T) => noisyField([4, 3, 6, T]));

async function flowed(options, largestView) {
  const machine = await openMachine(options, largestView);
  const all = fields.map((field) => flowOn(machine, field, { step: 0.05, steps: 3 }));
  return (await Promise.all(all).finally(() => machine.close())).map(bitsOf).join();
}

test('every back end, vector width, thread count and size of view gives the same bits', async (t) => {
  const expected = await flowed({ backend: 'wasm', threads: 1 });
  for (const width of [4, 8, 16]) {
    process.env.ZEDTWO_VECTOR_WIDTH = width;
    t.true((await flowed({ backend: 'native', threads: 2 }, 70_000)) === expected, `${width} lanes`);
  }
});
