import test from 'ava';
import { unitField } from '../../../dist/stages/support/data/gauge-field.js';
import { coulombTheta } from '../../../dist/stages/gauge/theta.js';
import { transformField } from '../../../dist/stages/support/lattice/gauge-transform.js';
import { thermalise } from '../../../dist/stages/gauge/generate/index.js';
import { sliceVolume, volume } from '../../../dist/stages/support/lattice/geometry.js';
import { plaquette, polyakovLoop } from '../../../dist/stages/support/lattice/observables.js';
import { fixOn, machineFor, runOn, sameBits } from '../../support/gauge.js';
import { noisyField, noisyMatrices } from '../../support/solver.js';

/** More time slices than any vector has lanes, and not a multiple of them. */
const LATTICE = [4, 6, 4, 10];
const SLICE = 72 * sliceVolume(LATTICE);

test('every time slice meets the tolerance, and no loop changes', async (t) => {
  const field = noisyField(LATTICE);
  const fixed = await fixOn(await machineFor(t), field);
  t.true(sameBits(field, noisyField(LATTICE)));
  t.true(coulombTheta(field).every((theta) => theta > 0.01));
  t.true(coulombTheta(fixed).every((theta) => theta < 1e-14));
  t.is(fixed.notes.theta, Math.max(...coulombTheta(fixed)));
  const loops = (one) => [...Object.values(plaquette(one).byPlane), ...polyakovLoop(one)];
  loops(fixed).forEach((value, n) => t.true(Math.abs(value - loops(field)[n]) < 1e-13));
});

test('one rough time slice among smooth ones meets the tolerance too', async (t) => {
  const field = { lattice: LATTICE, links: noisyMatrices(4 * volume(LATTICE), 0.01, 1) };
  const machine = await machineFor(t);
  const smooth = await fixOn(machine, field);
  field.links.set(noisyMatrices(SLICE / 18, 10, 2), 3 * SLICE);
  const fixed = await fixOn(machine, field);
  t.true(coulombTheta(fixed).every((theta) => theta < 1e-14));
  t.true(fixed.notes.sweeps > 2 * smooth.notes.sweeps);
  t.deepEqual(coulombTheta(fixed).with(3, 0), coulombTheta(smooth).with(3, 0));
});

test('a pure gauge returns to unit spatial links: the maximum, and no other stationary point', async (t) => {
  const pure = transformField(unitField(LATTICE), noisyMatrices(volume(LATTICE), 0.3, 3));
  const { links } = await fixOn(await machineFor(t), pure, { tolerance: 1e-24 });
  t.true(unitField(LATTICE).links.every((x, n) => n % 72 >= 54 || Math.abs(x - links[n]) < 1e-10));
});

test('a thermalised field is fixed in few sweeps', async (t) => {
  const machine = await machineFor(t);
  const params = { lattice: [8, 8, 8, 4], action: 'wilson', beta: 6.4, seed: 1, updates: 20 };
  const { notes } = await fixOn(machine, await runOn(machine, thermalise, params));
  t.true(notes.sweeps <= 200, `${notes.sweeps} sweeps`);
});

test('a fixed field stays as it is', async (t) => {
  const machine = await machineFor(t);
  const fixed = await fixOn(machine, noisyField(LATTICE));
  const again = await fixOn(machine, fixed);
  t.is(again.notes.sweeps, 0);
  t.true(sameBits(again, fixed));
});

test('the result depends on neither the back end, nor the threads, nor the limit on sweeps', async (t) => {
  const field = noisyField(LATTICE, 2);
  const fixed = await fixOn(await machineFor(t), field);
  t.true(sameBits(fixed, await fixOn(await machineFor(t, 'auto', 3), field)));
  const tight = { maxIterations: fixed.notes.sweeps - 7 };
  t.true(sameBits(fixed, await fixOn(await machineFor(t, 'wasm', 2), field, tight)));
});

test('a field that is not fixed in time fails, with the θ that it reached', async (t) => {
  const machine = await machineFor(t);
  const fails = (field, goal, message) => t.throwsAsync(fixOn(machine, field, goal), { name: 'Failure', message });
  const field = noisyField(LATTICE);
  await fails(
    field,
    { maxIterations: 20 },
    /θ = \d\.\d\de-\d+ on time slice 0 after 20 sweeps.*gaugeFix.maxIterations/,
  );
  await fails(field, { tolerance: 1e-40, maxIterations: 600 }, /θ = .*rounding.*gaugeFix.tolerance/);
  field.links[9 * SLICE] = NaN;
  await fails(field, {}, /time slice 9.*not numbers/);
  await fails(noisyField([4, 3, 4, 4]), {}, /even spatial extents.*4x3x4x4/);
});
