import test from 'ava';
import { fixCoulombGauge } from '../../../../dist/stages/gauge/gauge-fix/index.js';
import { openChain } from '../../../../dist/stages/gauge/generate/chain.js';
import { openMachine } from '../../../../dist/stages/support/kernels/machine.js';
import { noise, noisyField, quarkWith, solveOn } from '../../../support/solver.js';

/** Above every table, and below every field, of which it divides none. */
const SMALL_VIEW = 9000;

const field = noisyField([4, 4, 4, 4]);

async function everyKernelStage(largestView) {
  const machine = await openMachine({ backend: 'wasm', threads: 1 }, largestView);
  const { psi } = await solveOn(machine, field, quarkWith({ ls: 2 }), noise(24 * 256, 'source'), { tolerance: 1e-2 });
  const fixed = await fixCoulombGauge(machine, field, { tolerance: 1e-3, maxIterations: 1000 });
  const { links } = await machine.run(async (device) => {
    const chain = await openChain(device, field, 'wilson', 6);
    chain.overRelax();
    return chain.field();
  });
  await machine.close();
  return Buffer.concat([...psi, fixed.field.links, links].map(({ buffer }) => Buffer.from(buffer)));
}

test('fields that are too large for one view give the same bits, in solves, gauge fixing and updates', async (t) => {
  t.true((await everyKernelStage(SMALL_VIEW)).equals(await everyKernelStage()));
});

test('such a field is never viewed whole', async (t) => {
  const machine = await openMachine({ backend: 'wasm', threads: 1 }, SMALL_VIEW);
  await machine.run(async (device) => t.throws(() => device.allocate(SMALL_VIEW + 1).f64, { message: /inChunks/ }));
  await machine.close();
});
