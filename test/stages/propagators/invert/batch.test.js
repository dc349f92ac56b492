import test from 'ava';
import { openMachine } from '../../../../dist/stages/support/kernels/machine.js';
import { volume } from '../../../../dist/stages/support/lattice/geometry.js';
import { noise, noisyField, noisyMatrices, quarkWith, solveAllOn } from '../../../support/solver.js';

let machine;
test.before(async () => (machine = await openMachine({ backend: 'wasm', threads: 4 })));
test.after.always(() => machine.close());

const field = noisyField([2, 2, 2, 4]);
const source = (seed) => noise(24 * volume(field.lattice), 'source', seed);

async function asIfAlone(t, links, quark, tasks) {
  const together = await solveAllOn(machine, links, quark, tasks);
  for (const [n, task] of tasks.entries())
    t.deepEqual(together[n], (await solveAllOn(machine, links, quark, [task]))[0]);
  return together;
}

test('each right-hand side has the bits that it would have alone, whenever the others end', async (t) => {
  const point = source(0).map((_, n) => Number(n === 0));
  const tasks = [[source(1)], [point, { tolerance: 1e-4 }], [source(2), { stopAfter: 7 }]];
  const quark = quarkWith({ ls: 6, b: 1.5, c: 0.5, twist: [0.1, 0, 0.3] });
  const together = await asIfAlone(t, field, quark, tasks);
  t.is(new Set(together.map(({ value }) => value.iterations)).size, 3);
});

test('a right-hand side that fails, or is zero, leaves the others as they were', async (t) => {
  const tasks = [[source(1).with(3, NaN)], [source(2), { maxIterations: 5 }], [source(3)], [source(4).fill(0)]];
  const together = await asIfAlone(t, field, quarkWith({ ls: 2 }), tasks);
  t.deepEqual(
    together.map(({ status }) => status),
    ['rejected', 'rejected', 'fulfilled', 'fulfilled'],
  );
});

test('right-hand sides that stall in 16 bits each go on in double precision', async (t) => {
  const nearlyFree = { ...field, links: noisyMatrices(4 * volume(field.lattice), 1e-6, 3) };
  const quark = quarkWith({ ls: 2, mass: 2e-6, m5: 1, boundary: 'periodic' });
  const tasks = [1, 2].map((seed) => [source(seed), { tolerance: 1e-8 }]);
  t.true((await asIfAlone(t, nearlyFree, quark, tasks)).every(({ value }) => value.doubleIterations > 0));
});
