// Fields past 4 GiB, of which only a few pages are touched. Needs gcc, and leave to map 15 GB.
import test from 'ava';
import { openSystems } from '../../../../dist/stages/propagators/invert/solve.js';
import { unitField } from '../../../../dist/stages/support/data/gauge-field.js';
import { openMachine } from '../../../../dist/stages/support/kernels/machine.js';
import { quarkWith } from '../../../support/solver.js';

test('what a kernel writes past 4 GiB of a solver field comes out in the propagator', async (t) => {
  const machine = await openMachine({ backend: 'native', threads: 1 });
  t.teardown(() => machine.close());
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
