import test from 'ava';
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { openSpace } from '../../../../dist/stages/propagators/deflate/space.js';
import { openOperator } from '../../../../dist/stages/propagators/invert/solve.js';
import { inverseOf, rootOf, weightsOf } from '../../../../dist/stages/propagators/invert/weights.js';
import { openMachine } from '../../../../dist/stages/support/kernels/machine.js';
import { noise, noisyField, quarkWith, solveOn } from '../../../support/solver.js';

let machine;
test.before(async () => (machine = await openMachine({ backend: 'wasm', threads: 1 })));
test.after.always(() => machine.close());

const dense = ({ diagonal, column, row }) =>
  Matrix.diag(diagonal).add(Matrix.columnVector(column).mmul(Matrix.rowVector(row)));
const distance = (a, b) => Matrix.sub(a, b).norm();

test('the weights of any action are positive, and their inverses and roots are right', (t) => {
  for (let seed = 0; seed < 200; seed++) {
    const [ls, m5, b, share] = noise(4, 'action', seed).map(Math.abs);
    const action = { ls: 2 * Math.ceil(6 * ls), m5: 3 * m5, b: 8 * b, c: seed % 10 ? 8 * b * share : 0 };
    for (const weight of Object.values(weightsOf(action))) {
      const [matrix, root] = [weight, rootOf(weight)].map(dense);
      t.true(new CholeskyDecomposition(matrix.add(matrix.transpose()).div(2)).isPositiveDefinite());
      t.true(distance(matrix.mmul(dense(inverseOf(weight))), Matrix.eye(action.ls)) < 1e-14);
      t.true(distance(root.mmul(root.transpose()), dense(weight)) < 1e-14);
    }
  }
});

test('kernels apply the whole matrix from each wall, where a profile lies in two vectors too', async (t) => {
  const { action, ...rest } = quarkWith({ ls: 6, b: 1.5, c: 0.5 });
  await machine.run(async (device) => {
    const operator = await openOperator(device, noisyField([2, 2, 2, 2]), { action, ...rest });
    const space = await openSpace(operator, action, [1, 2]);
    space.randomise();
    space.norm();
    const W = dense(weightsOf(action).W);
    for (let line = 0; line < 24; line++) {
      const [w, dual] = [space.w, space.dual].map(({ f32 }) => {
        const slices = [...f32.subarray(operator.shape.padded * line).subarray(0, action.ls)];
        return Matrix.columnVector(line < 12 ? slices.reverse() : slices);
      });
      t.true(distance(W.mmul(dual), w) < 1e-6);
      // The noise is √W times ±1.
      t.true(Math.abs(w.dot(dual) - action.ls) < 1e-5);
    }
  });
});

test('weights on its profile spare a Möbius solve a quarter of its iterations', async (t) => {
  const field = noisyField([4, 4, 4, 4]);
  const quark = quarkWith({ ls: 6, b: 2.5, c: 1.5, mass: 0.04 });
  const { iterations } = await solveOn(machine, field, quark, noise(24 * 64, 'source'), { tolerance: 1e-6 });
  // With weights on the wall alone it takes 63.
  t.true(iterations < 0.75 * 63, `${iterations} iterations`);
});
