import test from 'ava';
import { Failure } from '../../../../dist/schemas/errors.js';
import { openMachine } from '../../../../dist/stages/support/kernels/machine.js';
import { neighbourTable, volume } from '../../../../dist/stages/support/lattice/geometry.js';
import { multiply } from '../../../../dist/stages/support/lattice/su3.js';
import { plainResidual } from '../../../support/plain-operator.js';
import { noise, noisyField, noisyMatrices, quarkWith, solveOn } from '../../../support/solver.js';

const machines = {};
test.before(async () => {
  machines.wasm = await openMachine({ backend: 'wasm', threads: 1 });
  machines.auto = await openMachine({ backend: 'auto', threads: 3 });
});
test.after.always(() => Promise.all(Object.values(machines).map((machine) => machine.close())));

const tiny = noisyField([2, 2, 2, 4]);
const sourceOn = ({ lattice }, seed = 1) => noise(24 * volume(lattice), 'source', seed);
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

test('both back ends, on any number of threads, give the same bits, and they solve the plain operator', async (t) => {
  const field = noisyField([4, 10, 2, 4]);
  const quark = quarkWith({ twist: [0.3, -0.2, 0.1] });
  const [wasm, auto] = await Promise.all(Object.values(machines).map((m) => solveOn(m, field, quark, sourceOn(field))));
  t.deepEqual(auto.psi, wasm.psi);
  t.true(wasm.residual <= 1e-10);
  t.true(Math.abs(plainResidual(field, quark, sourceOn(field), wasm.psi) / wasm.residual - 1) < 1e-3);
});

for (const settings of [
  { ls: 2, boundary: 'periodic' },
  { ls: 6, b: 1.5, c: 0.5, twist: [0.1, 0.2, 0.3] },
  { ls: 10, b: 1, c: 1, m5: 1.2, mass: 1 },
  { ls: 4, b: 0.5, m5: 2.5, mass: 0 },
])
  test(`the solution for ${JSON.stringify(settings)} satisfies the plain operator`, async (t) => {
    const quark = quarkWith(settings);
    const { psi } = await solveOn(machines.wasm, tiny, quark, sourceOn(tiny));
    t.true(plainResidual(tiny, quark, sourceOn(tiny), psi) < 1.001e-10);
  });

test('a lattice that is kept in several slabs is solved', async (t) => {
  const field = noisyField([50, 34, 4, 2]);
  const quark = quarkWith({ ls: 4, mass: 1, m5: 0.2 });
  const { psi, residual } = await solveOn(machines.auto, field, quark, sourceOn(field), { tolerance: 1e-2 });
  t.true(Math.abs(plainResidual(field, quark, sourceOn(field), psi) / residual - 1) < 1e-9);
});

test('the propagator is γ₅-hermitian', async (t) => {
  const quark = quarkWith({ ls: 6, b: 1.5, c: 0.5, twist: [0.4, 0, 0] });
  const eta = sourceOn(tiny, 1);
  const xi = sourceOn(tiny, 2);
  const gamma5 = (spinors) => spinors.map((part, n) => (n % 24 < 12 ? part : -part));
  const apply = async (source) => (await solveOn(machines.wasm, tiny, quark, source)).quark;
  const dot = (a, b) => [
    a.reduce((sum, part, n) => sum + part * b[n], 0),
    a.reduce((sum, part, n) => sum + (n % 2 ? -part * b[n - 1] : part * b[n + 1]), 0),
  ];
  const left = dot(xi, await apply(eta));
  const right = dot(gamma5(await apply(gamma5(xi))), eta);
  t.true(Math.hypot(left[0] - right[0], left[1] - right[1]) < 1e-7 * Math.hypot(...left));
});

test('the solution is gauge covariant', async (t) => {
  const sites = volume(tiny.lattice);
  const g = noisyMatrices(sites, 5, 7);
  const neighbours = neighbourTable(tiny.lattice);
  const links = new Float64Array(tiny.links.length);
  const half = new Float64Array(18);
  for (let link = 0; link < 4 * sites; link++) {
    multiply(half, 0, g, 18 * (link >> 2), tiny.links, 18 * link);
    multiply(links, 18 * link, half, 0, g, 18 * neighbours[8 * (link >> 2) + (link & 3)], false, true);
  }
  const rotate = (spinors) =>
    spinors.map((_, n) => {
      const row = 18 * Math.floor(n / 24) + 3 * ((n % 6) - (n % 2));
      const colours = n - (n % 6);
      const term = (b) =>
        g[row + b] * spinors[colours + b + (n % 2)] +
        (n % 2 ? 1 : -1) * g[row + b + 1] * spinors[colours + b + 1 - (n % 2)];
      return term(0) + term(2) + term(4);
    });
  const plain = await solveOn(machines.wasm, tiny, quarkWith(), sourceOn(tiny));
  const rotated = await solveOn(machines.wasm, { ...tiny, links }, quarkWith(), rotate(sourceOn(tiny)));
  t.true(largest(rotate(plain.quark).map((part, n) => part - rotated.quark[n])) < 1e-8 * largest(plain.quark));
});

test('sources of any size are solved, and a zero source gives zero', async (t) => {
  const scaled = (factor) =>
    solveOn(
      machines.wasm,
      tiny,
      quarkWith(),
      sourceOn(tiny).map((part) => factor * part),
    );
  const { quark } = await scaled(1);
  for (const factor of [2 ** -300, 2 ** 300])
    t.deepEqual(
      (await scaled(factor)).quark,
      quark.map((part) => factor * part),
    );
  t.is(largest((await scaled(0)).quark), 0);
});

test('a solve that stalls in 16 bits carries on in double precision', async (t) => {
  // A nearly massless, nearly free quark with periodic boundaries has a mode too low for 16-bit links to resolve.
  const field = { ...tiny, links: noisyMatrices(4 * volume(tiny.lattice), 1e-6, 3) };
  const quark = quarkWith({ mass: 2e-6, m5: 1, boundary: 'periodic' });
  const { doubleIterations, psi } = await solveOn(machines.wasm, field, quark, sourceOn(field), { tolerance: 1e-8 });
  t.true(doubleIterations > 0);
  t.true(plainResidual(field, quark, sourceOn(field), psi) < 1.1e-8);
});

test('a search direction that an update has spoilt does not jam the solve', async (t) => {
  const lattice = [4, 4, 4, 4];
  const field = { lattice, links: noisyMatrices(4 * volume(lattice), 1e-6, 3) };
  const quark = quarkWith({ ls: 8, mass: 1e-4, m5: 1, boundary: 'periodic' });
  const eta = new Float64Array(24 * volume(lattice)).map((_, n) => (n < 24 * 64 ? Math.sin(n * n + 1) : 0));
  // If the direction is kept, it takes 16,000 iterations.
  const { psi } = await solveOn(machines.wasm, field, quark, eta, { tolerance: 1e-8, maxIterations: 1500 });
  t.true(plainResidual(field, quark, eta, psi) < 1.1e-8);
});

test('the limit on iterations decides whether a solve fails, never what it gives', async (t) => {
  const run = (goal) => solveOn(machines.wasm, tiny, quarkWith(), sourceOn(tiny), goal);
  const free = await run({});
  t.deepEqual(await run({ maxIterations: free.iterations }), free);
  const message = /had not converged after \d+ iterations, at a residual of .*raise solver.maxIterations/;
  for (const maxIterations of [5, free.iterations - 1])
    await t.throwsAsync(run({ maxIterations }), { instanceOf: Failure, message });
});

test('a tolerance beyond double precision, and NaN in the links or the source, are failures', async (t) => {
  const run = (field, eta, goal) => solveOn(machines.wasm, field, quarkWith(), eta, goal);
  await t.throwsAsync(run(tiny, sourceOn(tiny), { tolerance: 1e-19 }), { message: /stalled.*raise solver.tolerance/ });
  await t.throwsAsync(run({ ...tiny, links: tiny.links.with(40, NaN) }, sourceOn(tiny)), { message: /NaN/ });
  await t.throwsAsync(run(tiny, sourceOn(tiny).with(3, NaN)), { message: /NaN/ });
});
