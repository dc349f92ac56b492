import { readFileSync } from 'node:fs';
import test from 'ava';
import { frozenWarnings } from '../../../dist/stages/correlators/flow/charge.js';
import { transformField } from '../../../dist/stages/support/lattice/gauge-transform.js';
import { load } from '../../../dist/stages/gauge/load.js';
import { shift } from '../../../dist/stages/gauge/shift.js';
import { unitField } from '../../../dist/stages/support/data/gauge-field.js';
import { openMachine } from '../../../dist/stages/support/kernels/machine.js';
import { coordinateOf, volume } from '../../../dist/stages/support/lattice/geometry.js';
import { plaquette } from '../../../dist/stages/support/lattice/observables.js';
import { markov, near, normals, shareOf, upTo } from '../../support/chains.js';
import { bitsOf, flowOn } from '../../support/flow.js';
import { inMemory } from '../../support/gauge-files.js';
import { noisyField, noisyMatrices } from '../../support/solver.js';

const machine = await openMachine({ backend: 'wasm', threads: 1 });
test.after.always(() => machine.close());

/** Odd extents, of which no number of lanes divides the last. */
const LATTICE = [3, 4, 2, 5];
const rough = noisyField(LATTICE);
const SHORT = { step: 0.05, steps: 6 };

/** Links diag(e^iθ, e^−iθ, 1), with the four θ of each site from `angles`. */
function abelianField(lattice, angles) {
  const field = unitField(lattice);
  for (let site = 0; site < volume(lattice); site++)
    angles(coordinateOf(lattice, site)).forEach((theta, mu) => {
      field.links.set([Math.cos(theta), Math.sin(theta)], 18 * (4 * site + mu));
      field.links.set([Math.cos(theta), -Math.sin(theta)], 18 * (4 * site + mu) + 8);
    });
  return field;
}

test('the flow of a real field gives the reference numbers', async (t) => {
  const fixture = (name) => readFileSync(new URL(`../../fixtures/reference/${name}`, import.meta.url));
  const field = load.run({}, { file: inMemory(fixture('small.nersc')) }, { note() {}, warn() {} });
  const found = await flowOn(machine, field, { step: 0.01, every: 10, steps: 10 });
  for (const [channel, values] of Object.entries(JSON.parse(fixture('flow.json')).flow))
    for (const n of [0, 1]) near(t, found[channel][n], values[n][0], 1e-10);
});

test('the unit field stays as it is', async (t) => {
  const { observed, rows } = await flowOn(machine, unitField(LATTICE), SHORT);
  t.true(observed.every((x) => x === 0));
  t.true(rows.every((x, n) => x === Number(n % 12 === 0 || n % 12 === 8)));
});

test('the action starts at that of the plaquette and falls, even at the largest step', async (t) => {
  const energies = (await flowOn(machine, rough, { step: 0.15, steps: 12 })).plaquette;
  near(t, energies[0], 36 * (1 - plaquette(rough).mean), 1e-12);
  t.true(energies.every((E, n) => n === 0 || E < energies[n - 1]));
  t.true(energies.at(-1) < 0.01 * energies[0]);
});

test('a step that is unstable gives no numbers', async (t) => {
  await t.throwsAsync(flowOn(machine, rough, { step: 0.3, steps: 30 }), { message: /unstable; lower the step/ });
});

test('no gauge transformation and no shift changes what is measured', async (t) => {
  const { observed } = await flowOn(machine, rough, SHORT);
  const rotated = transformField(rough, noisyMatrices(volume(LATTICE), 3, 2));
  for (const field of [rotated, shift.run({ by: [1, 2, 1, 3] }, { field: rough })])
    (await flowOn(machine, field, SHORT)).observed.forEach((x, n) => near(t, x, observed[n], 1e-12));
});

test('a constant flux does not flow, and has a charge near an integer', async (t) => {
  const L = 6;
  const [a, b] = [1, -1].map((quanta) => (2 * Math.PI * quanta) / (L * L));
  const plane = (flux, x, y) => [x === L - 1 ? -flux * L * y : 0, flux * x];
  const field = abelianField([L, L, L, L], ([x, y, z, time]) => [...plane(a, x, y), ...plane(b, z, time)]);
  const { charge, clover } = await flowOn(machine, field, { step: 0.1, steps: 2, every: 2 });
  for (const n of [0, 1]) {
    near(t, charge[n], -2 * (Math.sin(a) / a) ** 2, 1e-12);
    near(t, clover[n], 4 * Math.sin(a) ** 2, 1e-13);
  }
  near(t, charge[1], -2, 0.03);
});

test('the energy of a weak wave falls as exp(−2 p̂² τ)', async (t) => {
  const p = (2 * Math.PI) / 5;
  const field = abelianField(LATTICE, ([, , , time]) => [1e-4 * Math.cos(p * time), 0, 0, 0]);
  const { clover } = await flowOn(machine, field, { step: 0.01, steps: 20, every: 20 });
  near(t, clover[1] / clover[0], Math.exp(-2 * (2 * Math.sin(p / 2)) ** 2 * 0.2), 1e-6);
});

test('the error falls as the cube of the step', async (t) => {
  const ends = [];
  for (const steps of [8, 16, 32]) ends.push(await flowOn(machine, rough, { step: 0.1 / steps, steps, every: steps }));
  const [a, b, c] = ends.map(({ plaquette }) => plaquette[1]);
  near(t, (a - b) / (b - c), 8, 1);
});

test('a flow that goes on from an earlier end has the bits of one from the start', async (t) => {
  const abelian = abelianField(LATTICE, ([x, y]) => [0, 0, 0.3 * x * y, 0]);
  for (const field of [rough, abelian]) {
    const earlier = await flowOn(machine, field, { ...SHORT, every: 2, steps: 4 });
    // It is given other links, to show that it does not start again.
    const longer = await flowOn(machine, unitField(LATTICE), { ...SHORT, every: 2 }, earlier);
    t.is(longer.notes.from, 0.2);
    t.is(bitsOf(longer), bitsOf(await flowOn(machine, field, { ...SHORT, every: 2 })));
  }
});

const warningOf = (charges, { energy = 0.1, ...more } = {}) =>
  frozenWarnings({
    ...{ trajectories: upTo(charges.length), channels: ['plaquette', 'charge'], T: 1, ...more },
    probes: [{ origin: [0, 0, 0, 0], hit: 0, secondHit: 0 }],
    values: Float64Array.from(charges.flatMap((charge) => [energy, 0, charge, 0])),
  }).join();

test('a charge that stays, or hardly moves, is called frozen', (t) => {
  const next = normals('frozen');
  const around = (charge, count, noise = 0.05) => upTo(count, () => charge + noise * next());
  t.regex(warningOf(around(0, 12)), /frozen: it stays near 0 on all 12 configurations.*larger box/);
  t.regex(warningOf(around(-3, 40, 0.4)), /stays near -3 .*longer chain$/);
  t.regex(
    warningOf([...around(1, 15), ...around(0, 10), ...around(-1, 15)]),
    /nearly frozen: .* 40 values are worth about 1,/,
  );
  const replicas = upTo(40, (n) => (n < 20 ? 'a' : 'b'));
  t.regex(warningOf([...around(0, 20, 2), ...around(2, 20)], { replicas }), /stays near 2 on all 20 \w+ of replica b,/);
});

test('a sound charge is not, and nor is the unit gauge or a handful of fields', (t) => {
  for (const [count, rho] of [
    [8, 0],
    [12, 0],
    [20, 0.3],
    [50, 0.5],
    [300, 0.8],
  ]) {
    const next = normals('sound', count);
    const charges = () => markov(next, upTo(count), rho).map((x) => 0.9 * Math.round(1.5 * x) + 0.05 * next());
    const share = shareOf(upTo(200, charges), (some) => warningOf(some));
    t.true(share <= 0.025, `${share} of chains of ${count}`);
  }
  t.is(warningOf(Array(20).fill(0), { energy: 0 }), '');
  t.is(warningOf([1, 1, 1, 1]), '');
});
