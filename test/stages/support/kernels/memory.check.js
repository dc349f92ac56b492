// Large fields: when their pages take memory, and addresses past 4 GiB. Needs gcc, and 20 GB of address space.
import test from 'ava';
import { openSystems } from '../../../../dist/stages/propagators/invert/solve.js';
import { unitField } from '../../../../dist/stages/support/data/gauge-field.js';
import { machineFor } from '../../../support/gauge.js';
import { quarkWith } from '../../../support/solver.js';

/** The fraction of a new field that takes memory before any kernel has used it. */
async function fractionTouched(t, threads) {
  const bytes = 2 ** 28;
  const machine = await machineFor(t, 'native', threads);
  return machine.run(async (device) => {
    const before = process.memoryUsage.rss();
    device.field(bytes, 2);
    return (process.memoryUsage.rss() - before) / bytes;
  });
}

test.serial('several threads touch all of a new field, and a single thread touches none of it', async (t) => {
  t.true((await fractionTouched(t, 2)) > 0.9);
  t.true((await fractionTouched(t, 1)) < 0.1);
});

test.serial('what a kernel writes past 4 GiB of a solver field comes out in the propagator', async (t) => {
  // Several threads would touch all 20 GB, and leave no memory for the other checks that run at the same time.
  const machine = await machineFor(t, 'native', 1);
  const ls = 128;
  const siteBytes = 24 * 8 * ls;
  const mark = (k) => k.store(k.element(k.argument('field'), k.from, siteBytes), 0, k.constant('f64', 1));
  await machine.run(async (device) => {
    const source = { firstSite: 0, values: new Float64Array(24).fill(1) };
    const { operator, solutions } = await openSystems(device, unitField([24, 24, 24, 26]), quarkWith({ ls }), [source]);
    const [solution] = solutions;
    const { sites, siteAt } = operator.board;
    t.true((sites - 1) * siteBytes > 2 ** 32);
    const kernels = await device.load({ key: 'mark', width: 4, scratchBytes: 0, describe: () => ({ mark }) });
    // Two blocks, which begin at the first place and at the last.
    kernels.mark({ field: solution.halves[1].y }, sites, sites - 1);
    const [quark] = solution.project([[0, 0]], solution.scale);
    const marked = [];
    quark.forEach((value, n) => value && marked.push([n / 24, value]));
    t.deepEqual(marked, [
      [siteAt[1][0], 1],
      [siteAt[1][sites - 1], 1],
    ]);
  });
});
