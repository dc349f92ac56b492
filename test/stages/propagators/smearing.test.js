import { createHash } from 'node:crypto';
import test from 'ava';
import { smearedSource } from '../../../dist/stages/propagators/smearing/index.js';
import { unitField } from '../../../dist/stages/support/data/gauge-field.js';
import { coordinateOf } from '../../../dist/stages/support/lattice/geometry.js';
import { machineFor, runOn } from '../../support/gauge.js';
import { noise, noisyField } from '../../support/solver.js';

const smearing = { width: 1.5, iterations: 7 };
const twist = [0.3, -0.7, 1.1];

const smear = async (machine, field, spinors, columns) => {
  const source = { lattice: field.lattice, origin: [0, 0, 0, 1], support: 'slice', columns, spinors };
  return (await runOn(machine, smearedSource, { smearing, twist }, { field, source })).spinors;
};

const dot = (a, b) => a.reduce((sum, x, k) => sum + x * b[k], 0);

test('a free plane wave is damped by its momentum and twist together', async (t) => {
  const lattice = [6, 4, 2, 2];
  const n = [1, -1, 0];
  const wave = Float64Array.from({ length: 48 * 24 }, (_, k) => {
    const x = coordinateOf(lattice, Math.floor(k / 24));
    const phase = n.reduce((sum, nj, j) => sum + (2 * Math.PI * nj * x[j]) / lattice[j], (k % 24) >> 1);
    return k % 2 ? Math.sin(phase) : Math.cos(phase);
  });
  const p2 = n.reduce((sum, nj, j) => sum + 4 * Math.sin((Math.PI * (nj + twist[j])) / lattice[j]) ** 2, 0);
  const factor = (1 - (smearing.width ** 2 * p2) / (4 * smearing.iterations)) ** smearing.iterations;
  const smeared = await smear(await machineFor(t), unitField(lattice), wave, 1);
  t.true(smeared.every((x, k) => Math.abs(x - factor * wave[k]) < 1e-14));
});

test('smearing is Hermitian, and has the same bits on any back end, threads and number of columns', async (t) => {
  const field = noisyField([8, 8, 6, 2]);
  const length = 384 * 24;
  const spinors = noise(3 * length, 'smeared');
  const column = (all, n) => all.slice(n * length, (n + 1) * length);
  const smeared = await smear(await machineFor(t), field, spinors, 3);
  const there = dot(column(spinors, 0), column(smeared, 2));
  const back = dot(column(smeared, 0), column(spinors, 2));
  t.true(Math.abs(there / back - 1) < 1e-12);
  // Stored solves are found by the digest of their source.
  t.is(createHash('sha256').update(smeared).digest('hex').slice(0, 16), '59ecc4aa8cf6e6eb');
  t.deepEqual(await smear(await machineFor(t, 'wasm', 2), field, column(spinors, 2), 1), column(smeared, 2));
});
