import test from 'ava';
import { checkSolution } from '../../../../dist/stages/propagators/invert/check-solution.js';
import { solve } from '../../../../dist/stages/propagators/invert/solve.js';
import { openMachine } from '../../../../dist/stages/support/kernels/machine.js';
import { noise, noisyField, quarkWith } from '../../../support/solver.js';

const field = noisyField([2, 2, 2, 8]);
const eta = { firstSite: 8, values: noise(24 * 8, 'source') };

for (const [name, settings] of Object.entries({ Shamir: {}, Möbius: { b: 1.5, c: 0.5, twist: [0.3, 0, 0] } })) {
  test(`a light ${name} quark is checked against its tolerance, from its 4D fields alone`, async (t) => {
    const machine = await openMachine({ backend: 'wasm', threads: 1 });
    t.teardown(() => machine.close());
    const quark = quarkWith({ mass: 0.001, ...settings });
    const solved = (changes, tolerance) =>
      machine.run(async (device) => {
        const { project } = await solve(device, field, { ...quark, ...changes }, eta, {
          tolerance,
          maxIterations: 5000,
        });
        return { lattice: field.lattice, quark: project([3, 0])[0], midpoint: project([1, 2])[0] };
      });
    const check = (stored) => machine.run((device) => checkSolution(device, field, quark, eta, stored, 1e-8));

    const good = await solved({}, 1e-8);
    await check(good);
    await check(await solved({}, 1e-12));
    const wrong = [
      await solved({}, 1e-5),
      await solved({ mass: 0.00101 }, 1e-12),
      { ...good, midpoint: good.midpoint.with(5, good.midpoint[5] + 1e-4) },
      { ...good, quark: good.quark.with(5, NaN) },
    ];
    for (const stored of wrong) await t.throwsAsync(check(stored), { name: 'Failure', message: /only to about|NaN/ });
  });
}
