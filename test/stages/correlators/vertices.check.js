import test from 'ava';
import { contractVertices } from '../../../dist/stages/correlators/vertices/index.js';
import { openMachine } from '../../../dist/stages/support/kernels/machine.js';
import { normals } from '../../support/model.js';

test('the vertices have the same bits on both back ends, for any number of threads', async (t) => {
  const next = normals('vertices');
  const lattice = [2, 4, 2, 6];
  const leg = () =>
    Array.from({ length: 12 }, () => ({ lattice, quark: Float64Array.from({ length: 96 * 24 }, next) }));
  const inputs = { incoming: leg(), outgoing: leg() };
  const waves = { incomingWave: [1, 1, 0, 0.5], outgoingWave: [0, -1, 1, 2] };
  const found = [];
  for (const backend of ['native', 'wasm'])
    for (const threads of [1, 3]) {
      const machine = await openMachine({ backend, threads });
      const { values } = await contractVertices.run(waves, inputs, { machine: async () => machine });
      await machine.close();
      t.true(values.every(Number.isFinite) && values.some(Boolean));
      found.push(Buffer.from(values.buffer));
    }
  t.true(found.every((bytes) => bytes.equals(found[0])));
});
