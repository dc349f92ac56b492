import test from 'ava';
import { colourLinks, staplesOf } from '../../../dist/stages/gauge/generate/action.js';
import { openChain } from '../../../dist/stages/gauge/generate/chain.js';
import { advance, thermalise } from '../../../dist/stages/gauge/generate/index.js';
import { VectorRandom, vectorThreefry } from '../../../dist/stages/gauge/generate/random-kernel.js';
import { coordinateOf, neighbourTable, siteAt, volume } from '../../../dist/stages/support/lattice/geometry.js';
import { plaquette } from '../../../dist/stages/support/lattice/observables.js';
import { threefry } from '../../../dist/stages/support/lattice/random.js';
import { reunitarise } from '../../../dist/stages/support/lattice/su3.js';
import { machineFor, runOn, sameBits, sampleChain, wilsonLoop } from '../../support/gauge.js';
import { noisyField } from '../../support/solver.js';
import { errorOfMean, mean } from '../../support/study.js';

const settings = { action: 'iwasaki', beta: 2.6, seed: 1, updates: 2 };
const first = (machine, changes) => runOn(machine, thermalise, { lattice: [4, 6, 4, 4], ...settings, ...changes });

/** `count` draws of the vectors that `draw(k, key, stream)` gives, from the streams 0, 1, … */
const drawOn = (machine, name, count, values, draw) =>
  machine.run(async (device) => {
    const [key, streams, ...outputs] = Array.from({ length: 6 }, () => device.allocate(4 * count));
    key.i32.set([123, -456]);
    streams.i32.forEach((_, n) => (streams.i32[n] = n));
    const kernel = (k) =>
      k.loop(k.from, k.to, (item) => {
        const at = (array) => k.element(k.argument(String(array)), item, 16);
        draw(k, k.argument('key'), k.load('i32', at('streams'))).forEach((value, n) => k.store(at(n), 0, value));
      });
    const kernels = await device.load({ key: name, width: 4, scratchBytes: 16, describe: () => ({ kernel }) });
    kernels.kernel({ key, streams, ...outputs, ...values }, count / 4, 64);
    return outputs.map(({ f32, i32 }) => ({ reals: [...f32], words: [...i32] }));
  });

test('the random words of the kernels are those of Threefry', async (t) => {
  const draw = (k, key, stream) => vectorThreefry(k, key, k.constant('i32', 7), stream);
  const [low, high] = await drawOn(await machineFor(t), 'words', 16, {}, draw);
  const want = new Uint32Array(2);
  for (let stream = 0; stream < 16; stream++) {
    threefry([123, -456], 7, stream, want);
    t.deepEqual([low.words[stream] >>> 0, high.words[stream] >>> 0], [...want]);
  }
});

test('SU(2) matrices have the moments of exp(α x₀), from weak to strong α', async (t) => {
  const machine = await machineFor(t, 'wasm');
  const draw = (k, key, stream) =>
    new VectorRandom(k, key, stream, k.scratch).boltzmann(k.argument('alpha', 'f32'), k.constant('i32', 0)).x;
  const angles = Array.from({ length: 4000 }, (_, n) => (Math.PI * (n + 0.5)) / 4000);
  for (const alpha of [0, 0.3, 0.72, 0.74, 2, 16, 500]) {
    const x = (await drawOn(machine, 'SU(2)', 40_000, { alpha }, draw)).map(({ reals }) => reals);
    const integral = (power) =>
      mean(angles.map((a) => Math.cos(a) ** power * Math.sin(a) ** 2 * Math.exp(alpha * (Math.cos(a) - 1))));
    const linear = integral(1) / integral(0);
    const square = integral(2) / integral(0);
    const agrees = (samples, want) => t.true(Math.abs(mean(samples) - want) < 4 * errorOfMean(samples), `α ${alpha}`);
    for (let i = 0; i < 4; i++) {
      agrees(x[i], i === 0 ? linear : 0);
      for (let j = 0; j <= i; j++) {
        const products = x[i].map((value, n) => value * x[j][n]);
        agrees(products, i !== j ? 0 : i === 0 ? square : (1 - square) / 3);
      }
    }
    t.true(x[0].every((_, n) => Math.abs(Math.hypot(...x.map((part) => part[n])) - 1) < 1e-6));
  }
});

test('links of one colour share no rectangle, whatever the even extents', (t) => {
  const apart = [[1, 0], ...[1, 2].map((across) => [0, across]), [1, 1], [1, -1]];
  for (const lattice of ['4 4 4 8', '6 6 6 6', '4 6 10 4', '10 4 4 6'].map((text) => text.split(' ').map(Number)))
    for (let mu = 0; mu < 4; mu++) {
      const colours = colourLinks(lattice, neighbourTable(lattice), staplesOf('dbw2'), mu);
      const colourOf = new Map(colours.flatMap((sites, colour) => sites.map((site) => [site, colour])));
      t.deepEqual([colours.flat().length, colourOf.size], [volume(lattice), volume(lattice)]);
      const clashes = ([site, colour]) =>
        [0, 1, 2, 3].some((nu) =>
          apart.some(([along, across]) => {
            const x = coordinateOf(lattice, site);
            x[mu] += along;
            x[nu] += across;
            return nu !== mu && colourOf.get(siteAt(lattice, x)) === colour;
          }),
        );
      t.false([...colourOf].some(clashes));
    }
});

for (const [action, c1] of Object.entries({ wilson: 0, iwasaki: -0.331, dbw2: -1.4067 }))
  test(`over-relaxation moves the links and keeps the ${action} action`, async (t) => {
    const before = noisyField([6, 4, 4, 6]);
    const machine = await machineFor(t, 'wasm');
    const after = await machine.run(async (device) => {
      const chain = await openChain(device, before, action, 1);
      chain.overRelax();
      return chain.field();
    });
    const density = (field) => (1 - 8 * c1) * wilsonLoop(field, 1) + 2 * c1 * wilsonLoop(field, 2);
    t.true(Math.abs(density(after) - density(before)) < 1e-7);
    t.true(Math.abs(wilsonLoop(after, 3) - wilsonLoop(before, 3)) > 1e-3);
  });

// The allowance is for the small volume, and for the digits to which the value is known.
for (const [action, beta, want] of [
  ['wilson', 6, 0.59368],
  ['iwasaki', 2.6, 0.671],
])
  test(`the ${action} plaquette at β = ${beta} is near ${want}`, async (t) => {
    const { value, error } = await sampleChain(await machineFor(t), {
      lattice: [6, 6, 6, 6],
      action,
      beta,
      updates: 60,
    });
    t.true(error < 1e-3 && Math.abs(value - want) < 3 * error + 1e-3, `${value} ± ${error}`);
  });

test('a field is the same on every back end and number of threads', async (t) => {
  const field = await first(await machineFor(t));
  t.true(sameBits(field, await first(await machineFor(t, 'auto', 3))));
  t.true(sameBits(field, await first(await machineFor(t, 'wasm', 2))));
});

test('links are in SU(3) to double precision, and the plaquette is noted', async (t) => {
  const field = await first(await machineFor(t));
  const projected = field.links.slice();
  for (let at = 0; at < projected.length; at += 18) reunitarise(projected, at);
  t.true(projected.every((x, n) => Math.abs(x - field.links[n]) < 2e-15));
  t.is(field.notes.plaquette, plaquette(field).mean);
});

test('each seed and each place in the chain has its own random numbers', async (t) => {
  const machine = await machineFor(t);
  const previous = await first(machine);
  const kept = { links: previous.links.slice() };
  const next = (changes, from = previous) => runOn(machine, advance, { ...settings, ...changes }, { previous: from });
  const second = await next({ index: 1 });
  t.true(sameBits(previous, kept));
  t.true(sameBits(second, await next({ index: 1 })));
  t.false(sameBits(second, await next({ index: 1 }, second)));
  t.false(sameBits(second, await next({ index: 2 })));
  for (const seed of [2, -1, 2 ** 32 + 1]) t.false(sameBits(previous, await first(machine, { seed })));
});

test('an odd or short extent is an error', async (t) => {
  const machine = await machineFor(t);
  for (const extent of [2, 5])
    await t.throwsAsync(first(machine, { lattice: [4, 4, extent, 4] }), { name: 'Failure', message: /even extents/ });
});
