import test from 'ava';
import { quadrature } from '../../../../dist/stages/propagators/deflate/spectrum.js';
import { lowModes } from '../../../../dist/stages/support/data/low-modes.js';
import { openMachine } from '../../../../dist/stages/support/kernels/machine.js';
import { deflatedOn, modesOn } from '../../../support/deflation.js';
import { plainResidual } from '../../../support/plain-operator.js';
import { noise, noisyField, quarkWith } from '../../../support/solver.js';

test('the quadrature of a chain has the nodes and weights of its standing waves', (t) => {
  const n = 50;
  for (const [k, { node, weight }] of quadrature(Array(n).fill(2), Array(n).fill(1)).entries()) {
    const angle = (Math.PI * (k + 1)) / (n + 1);
    t.true(Math.abs(node - 2 + 2 * Math.cos(angle)) < 1e-13);
    t.true(Math.abs(weight - (2 / (n + 1)) * Math.sin(angle) ** 2) < 1e-13);
  }
});

test('stored low modes take 16 bits a number, and a solve with them meets the plain operator sooner', async (t) => {
  const machine = await openMachine({ backend: 'wasm', threads: 1 });
  t.teardown(() => machine.close());
  const field = noisyField([2, 2, 2, 8]);
  const eta = noise(24 * 64, 'source');
  const quark = quarkWith({ mass: 0.005, boundary: 'periodic' });
  const artifact = lowModes.encode((await modesOn(machine, field, quark, 30)).modes);
  t.true(artifact.datasets.vectors0.data.byteLength < 1.02 * 2 * (30 * 32 * 4 * 24));
  const [plain] = await deflatedOn(machine, field, quark, undefined, eta);
  const [deflated] = await deflatedOn(machine, field, quark, lowModes.decode(artifact), eta);
  t.true(plainResidual(field, quark, eta, deflated.psi) < 1.001e-10);
  t.true(deflated.iterations < 0.6 * plain.iterations, `${deflated.iterations} of ${plain.iterations}`);
});
