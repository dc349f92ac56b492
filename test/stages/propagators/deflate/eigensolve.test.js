import test from 'ava';
import { complexInverse, complexProduct } from '../../../../dist/stages/propagators/deflate/complex-matrix.js';
import { quadrature } from '../../../../dist/stages/propagators/deflate/spectrum.js';
import { lowModes } from '../../../../dist/stages/support/data/low-modes.js';
import { openMachine } from '../../../../dist/stages/support/kernels/machine.js';
import { deflatedOn, modesOn, sharedOn } from '../../../support/deflation.js';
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

test('the inverse of a complex matrix undoes it, and a singular matrix has none', (t) => {
  for (const count of [1, 2, 7, 20]) {
    const matrix = noise(2 * count * count, 'matrix', count);
    const vector = noise(2 * count, 'vector', count);
    const back = complexProduct(complexInverse(matrix), complexProduct(matrix, vector));
    t.true(back.every((part, n) => Math.abs(part - vector[n]) < 1e-11));
  }
  t.deepEqual(Array.from(complexProduct(Float64Array.of(0, 1), Float64Array.of(2, 3))), [-3, 2]);
  t.is(complexInverse(new Float64Array(8)), undefined);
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

  const heavier = { ...quark, mass: 0.02 };
  const shared = await sharedOn(machine, field, heavier, lowModes.decode(artifact), quark.mass);
  const [heavierPlain] = await deflatedOn(machine, field, heavier, undefined, eta);
  const [sharing] = await deflatedOn(machine, field, heavier, shared, eta);
  t.true(plainResidual(field, heavier, eta, sharing.psi) < 1.001e-10);
  t.true(sharing.iterations < 0.7 * heavierPlain.iterations, `${sharing.iterations} of ${heavierPlain.iterations}`);
});
