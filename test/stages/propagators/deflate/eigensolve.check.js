import test from 'ava';
import { EigenvalueDecomposition } from 'ml-matrix';
import { newBasis, openBasis } from '../../../../dist/stages/propagators/deflate/basis.js';
import { layoutOf } from '../../../../dist/stages/propagators/deflate/layout.js';
import { LINEAR, openSpace } from '../../../../dist/stages/propagators/deflate/space.js';
import { openOperator } from '../../../../dist/stages/propagators/invert/solve.js';
import { unitField } from '../../../../dist/stages/support/data/gauge-field.js';
import { openMachine } from '../../../../dist/stages/support/kernels/machine.js';
import { deflatedOn, eigenvaluesOf, modesOn, sharedOn } from '../../../support/deflation.js';
import { plainResidual } from '../../../support/plain-operator.js';
import { noise, noisyField, quarkWith } from '../../../support/solver.js';

async function on(backend, threads, work, largestView) {
  const machine = await openMachine({ backend, threads }, largestView);
  return work(machine).finally(() => machine.close());
}

test.serial('the modes are the lowest of the dense operator, and none is missed', async (t) => {
  const field = noisyField([2, 2, 2, 2]);
  const quark = quarkWith({ ls: 2, b: 1.5, c: 0.5, mass: 0.01, twist: [0.2, 0, 0] });
  await on('wasm', 1, async (machine) => {
    const dense = await machine.run(async (device) => {
      const space = await openSpace(await openOperator(device, field, quark), quark.action, [1, 2]);
      const places = [...Array(8 * 24 * 4).keys()].filter((n) => n % 4 < 2);
      return places.map((place) => {
        space.w.f32.fill(0)[place] = 1;
        space.apply(LINEAR);
        return places.map((other) => space.w.f32[other]);
      });
    });
    // As a real matrix, T has each eigenvalue twice.
    const all = new EigenvalueDecomposition(dense).realEigenvalues.sort((a, b) => a - b);
    const { modes, notes } = await modesOn(machine, field, quark, 12);
    t.true(notes.converged >= 10);
    for (const [n, value] of eigenvaluesOf(modes).subarray(0, 10).entries())
      t.true(Math.abs(value / all[2 * n] - 1) < 0.005, `${value} for ${all[2 * n]}`);
  });
});

test.serial('back end, vector width, threads and batches change no bit, at an Ls that fills no vector', async (t) => {
  const field = noisyField([2, 2, 6, 6]);
  const eta = noise(24 * 144, 'source');
  const quark = quarkWith({ ls: 6, b: 1.5, c: 0.5, mass: 0.02, twist: [0.1, 0, 0.3] });
  const solved = (backend, threads, ...others) =>
    on(backend, threads, async (machine) => {
      const { modes } = await modesOn(machine, field, quark, 9);
      const heavier = { ...quark, mass: 0.035 };
      const shared = await sharedOn(machine, field, heavier, modes, quark.mass);
      const [sharing] = await deflatedOn(machine, field, heavier, shared, eta, ...others);
      return { shared, sharing, ...(await deflatedOn(machine, field, quark, modes, eta, ...others))[0] };
    });
  const reference = await solved('wasm', 1, eta.toReversed());
  t.true(plainResidual(field, quark, eta, reference.psi) < 1.001e-10);
  t.true(plainResidual(field, { ...quark, mass: 0.035 }, eta, reference.sharing.psi) < 1.001e-10);
  process.env.ZEDTWO_VECTOR_WIDTH = 8;
  t.teardown(() => delete process.env.ZEDTWO_VECTOR_WIDTH);
  t.deepEqual(await solved('native', 2), reference);
});

test.serial('vectors that are too many for one array or view act as they did', async (t) => {
  const field = noisyField([4, 4, 4, 8]);
  const quark = quarkWith();
  const work = async (device) => {
    const operator = await openOperator(device, field, quark);
    const layout = layoutOf(field.lattice, 4);
    const space = await openSpace(operator, quark.action, [1, 2]);
    const basis = await newBasis(operator, layout, 3);
    space.randomise();
    for (const j of [0, 1, 2]) {
      basis.put(j, space.w, 1);
      space.apply(LINEAR);
    }
    const parts = basis.copy(2, 3 * 2 * layout.pieceBytes);
    t.deepEqual(
      parts.map(({ tiles }) => tiles),
      [3, 3, 2],
    );
    const shared = parts.map(({ tiles, words }) => ({ tiles, memory: device.engine.share(words) }));
    const [want, got] = [basis, await openBasis(operator, layout, 2, shared)].map((one) => {
      one.combine(space.w, 0, 0, [1, 2, 3, 4]);
      return one.products(space.w, 0, 2);
    });
    t.true(got.every((part, n) => Math.abs(part / want[n] - 1) < 1e-5));
  };
  await on('wasm', 1, (machine) => machine.run(work), 40_000);
});

test.serial('a free field, with its equal eigenvalues, a heavy quark and a single vector all serve', async (t) => {
  const lattice = [2, 2, 4, 4];
  const eta = noise(24 * 64, 'source');
  await on('wasm', 1, async (machine) => {
    for (const [field, mass, vectors] of [
      [unitField(lattice), 0.01, 10],
      [unitField(lattice), 0.1, 60],
      [noisyField(lattice), 0.9, 20],
      [noisyField(lattice), 0.01, 1],
    ]) {
      const quark = quarkWith({ mass });
      const [{ psi }] = await deflatedOn(
        machine,
        field,
        quark,
        (await modesOn(machine, field, quark, vectors)).modes,
        eta,
      );
      t.true(plainResidual(field, quark, eta, psi) < 1.001e-10);
    }
  });
});
