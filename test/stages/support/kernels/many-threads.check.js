/** A large node has more threads than a test machine has cores, but the bits do not depend on their running at once. */
import test from 'ava';
import { createHash } from 'node:crypto';
import { contractBk } from '../../../../dist/stages/correlators/bk/index.js';
import { contractMeson } from '../../../../dist/stages/correlators/meson.js';
import { contractThreePoint } from '../../../../dist/stages/correlators/three-point.js';
import { thermalise } from '../../../../dist/stages/gauge/generate/index.js';
import { approximateInvert } from '../../../../dist/stages/propagators/invert/approximate.js';
import { noiseSource } from '../../../../dist/stages/propagators/noise.js';
import { machineFor, runOn } from '../../../support/gauge.js';
import { quarkWith } from '../../../support/solver.js';

/** The solver has 64 blocks of sites, and a contraction 64 time slices. */
const lattice = [8, 8, 4, 64];
const origin = [0, 0, 0, 3];
const momentum = [1, 0, 0];

const hashOf = (numbers) => createHash('sha256').update(numbers).digest('hex');

const generateOn = (machine) => runOn(machine, thermalise, { lattice, action: 'wilson', beta: 6, seed: 1, updates: 1 });

async function outputsOn(machine) {
  const field = await generateOn(machine);
  const source = noiseSource.run({ lattice, type: 'Z2PSWall', seed: 1, trajectory: 0, time: 3, hit: 0 });
  const goal = { column: 0, tolerance: 1e-8, maxIterations: 100, stopAfter: 2, storage: 'double' };
  const solve = (changes) => runOn(machine, approximateInvert, { ...quarkWith(changes), ...goal }, { field, source });
  // The second solve uses the tables of the first, and the third must not.
  const light = await solve({ ls: 4 });
  const heavy = await solve({ ls: 4, mass: 0.3 });
  const periodic = await solve({ ls: 4, boundary: 'periodic' });
  const channels = ['pseudoscalar', 'midpoint'];
  const [strange, down] = [heavy, light].map((antiperiodic) => [periodic, antiperiodic]);
  const kaons = { strange1: strange, down1: down, strange2: down, down2: strange };
  const correlators = [
    await runOn(machine, contractMeson, { origin, momentum, channels }, { quark: [light], antiquark: [heavy] }),
    await runOn(machine, contractThreePoint, { origin, momentum }, { initial: [light], sequential: [heavy] }),
    await runOn(machine, contractBk, { method: 'single-wall', time: 3 }, kaons),
  ];
  const quarks = [light, heavy, periodic].map(({ quark }) => quark);
  return [field.links, ...quarks, ...correlators.map(({ values }) => values)].map(hashOf);
}

let expected;

test.serial('one thread, which keeps no tables, gives outputs that all differ', async (t) => {
  const machine = await machineFor(t, 'native', 1);
  const run = (work) => machine.freeKept().then(() => machine.run(work));
  expected = await outputsOn({ run });
  t.is(new Set(expected).size, expected.length);
});

for (const backend of ['native', 'wasm'])
  test.serial(`64 threads give the same field, solutions and correlators (${backend})`, async (t) => {
    const machine = await machineFor(t, backend, 64);
    t.is(machine.threads, 64);
    t.deepEqual(await outputsOn(machine), expected);
    // As a job's machine goes on after the heat bath has had the whole node.
    await machine.place({ threads: 2 });
    await machine.place({ threads: 12 });
    t.is(hashOf((await generateOn(machine)).links), expected[0]);
  });
