import test from 'ava';
import { createHash } from 'node:crypto';
import { checkLandauGauge } from '../../../dist/stages/gauge/check-gauge.js';
import { thermalise } from '../../../dist/stages/gauge/generate/index.js';
import { landauTheta } from '../../../dist/stages/gauge/theta.js';
import { unitField } from '../../../dist/stages/support/data/gauge-field.js';
import { transformField } from '../../../dist/stages/support/lattice/gauge-transform.js';
import { volume } from '../../../dist/stages/support/lattice/geometry.js';
import { plaquette, polyakovLoop } from '../../../dist/stages/support/lattice/observables.js';
import { landauOn, machineFor, runOn, sameBits } from '../../support/gauge.js';
import { noisyField, noisyMatrices } from '../../support/solver.js';

/** More time slices than any vector has lanes, and not a multiple of them. */
const LATTICE = [4, 6, 2, 10];

for (const lattice of [LATTICE, [3, 4, 5, 3], [4, 4, 1, 8], [4, 4, 4, 1]])
  test(`a field of ${lattice.join('x')} meets the tolerance, and no loop changes`, async (t) => {
    const field = noisyField(lattice);
    const fixed = await landauOn(await machineFor(t), field);
    t.true(sameBits(field, noisyField(lattice)));
    t.true(landauTheta(field) > 0.01);
    t.true(landauTheta(fixed) < 1e-14);
    t.is(fixed.notes.theta, landauTheta(fixed));
    const loops = (one) => [...Object.values(plaquette(one).byPlane), ...polyakovLoop(one)];
    const before = loops(field);
    t.true(loops(fixed).every((value, n) => Math.abs(value - before[n]) < 1e-13));
  });

test('θ counts the time links: one that is exp(iελ₃) gives 4 sin²ε / 3V', (t) => {
  const field = unitField(LATTICE);
  const timeLink = 3 * 18;
  field.links.set([Math.cos(0.1), Math.sin(0.1)], timeLink);
  field.links.set([Math.cos(0.1), -Math.sin(0.1)], timeLink + 8);
  t.true(Math.abs(landauTheta(field) - (4 * Math.sin(0.1) ** 2) / (3 * volume(LATTICE))) < 1e-18);
});

test('a pure gauge returns to unit links: the maximum, and no other stationary point', async (t) => {
  const pure = transformField(unitField(LATTICE), noisyMatrices(volume(LATTICE), 0.3, 3));
  const { links } = await landauOn(await machineFor(t), pure, { tolerance: 1e-24 });
  t.true(unitField(LATTICE).links.every((x, n) => Math.abs(x - links[n]) < 1e-10));
});

test('a long, smooth field is fixed in few iterations, and then stays as it is', async (t) => {
  const machine = await machineFor(t);
  const params = { lattice: [4, 4, 4, 32], action: 'wilson', beta: 12, seed: 1, updates: 3 };
  const fixed = await landauOn(machine, await runOn(machine, thermalise, params));
  t.true(fixed.notes.iterations <= 60, `${fixed.notes.iterations} iterations`);
  const again = await landauOn(machine, fixed);
  t.is(again.notes.iterations, 0);
  t.true(sameBits(again, fixed));
});

test('the result depends on neither the back end, nor the threads, nor the limit on iterations', async (t) => {
  const field = noisyField(LATTICE, 2);
  const fixed = await landauOn(await machineFor(t), field);
  t.true(sameBits(fixed, await landauOn(await machineFor(t, 'auto', 3), field)));
  const tight = { maxIterations: fixed.notes.iterations };
  t.true(sameBits(fixed, await landauOn(await machineFor(t, 'wasm', 2), field, tight)));
});

test('a field that is not fixed in time fails, with the θ that it reached', async (t) => {
  const machine = await machineFor(t);
  const field = noisyField(LATTICE);
  const fails = (goal, message) => t.throwsAsync(landauOn(machine, field, goal), { name: 'Failure', message });
  await fails({ maxIterations: 3 }, /^Landau gauge .*θ = \d\.\d\de-\d+ after 3 iterations.*gaugeFix.maxIterations/);
  await fails({ tolerance: 1e-40, maxIterations: 400 }, /θ = .*rounding.*gaugeFix.tolerance/);
  field.links[100] = NaN;
  await fails({}, /not numbers/);
});

test('a field that is said to be fixed passes, draws a warning or fails, by its θ', async (t) => {
  const machine = await machineFor(t);
  const field = noisyField(LATTICE);
  const warningsFor = (one) => {
    const warnings = [];
    t.is(checkLandauGauge.run({}, { field: one }, { note() {}, warn: (text) => warnings.push(text) }), one);
    return warnings.join();
  };
  t.is(warningsFor(await landauOn(machine, field)), '');
  t.regex(warningsFor(await landauOn(machine, field, { tolerance: 1e-4 })), /only roughly in Landau gauge/);
  t.throws(() => warningsFor(field), { name: 'Failure', message: /not in Landau gauge.*remove "gaugeFix: false"/ });
});

test('a fixed field keeps its bits, since stored solves are found by its digest', async (t) => {
  const machine = await machineFor(t);
  const params = { lattice: [4, 4, 4, 6], action: 'wilson', beta: 6, seed: 1, updates: 3 };
  const { links } = await landauOn(machine, await runOn(machine, thermalise, params));
  t.is(createHash('md5').update(links).digest('hex'), '603a4834a9386de8b5444f7fcde51bcf');
});
