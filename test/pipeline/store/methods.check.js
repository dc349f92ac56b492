/** Solves outlive releases: propagators that another method found stay in use, with all that was made from them. */
import test from 'ava';
import { rmSync } from 'node:fs';
import { openStore } from '../../../dist/artifacts/open.js';
import { gaugeField } from '../../../dist/stages/support/data/gauge-field.js';
import { propagator } from '../../../dist/stages/support/data/propagator.js';
import { sourceField, sourceSlice } from '../../../dist/stages/support/data/source-field.js';
import { ran } from '../../support/cli.js';
import { domainWall, fiveDimensionalSource } from '../../support/plain-operator.js';
import { keptIn, pionProject } from '../../support/store.js';

const isPlus = (n) => n % 24 < 12;
const dot = (a, b) => a.reduce((sum, slice, s) => slice.reduce((inner, x, n) => inner + x * b[s][n], sum), 0);
const plus = (a, factor, b) => a.map((slice, s) => slice.map((x, n) => x + factor * b[s][n]));

/** Conjugate residuals on the Hermitian γ₅ R D, from the dense operator: nothing of the solver is in it. */
function otherMethod(field, quark, eta, tolerance) {
  const reflect = (psi) => psi.toReversed().map((slice) => slice.map((x, n) => (isPlus(n) ? x : -x)));
  const apply = (psi) => reflect(domainWall(field, quark, psi));
  let r = reflect(fiveDimensionalSource(field, quark, eta));
  let psi = plus(r, -1, r);
  let p = r;
  let Hr = apply(r);
  for (let Hp = Hr, goal = tolerance ** 2 * dot(r, r); dot(r, r) > goal;) {
    const rho = dot(r, Hr);
    [psi, r] = [plus(psi, rho / dot(Hp, Hp), p), plus(r, -rho / dot(Hp, Hp), Hp)];
    Hr = apply(r);
    [p, Hp] = [plus(r, dot(r, Hr) / rho, p), plus(Hr, dot(r, Hr) / rho, Hp)];
  }
  const project = (upper, lower) => psi[0].map((_, n) => psi[isPlus(n) ? upper : lower][n]);
  return { lattice: field.lattice, quark: project(3, 0), midpoint: project(1, 2) };
}

/** The study's solves, each as its record and what the other method gives for it. */
let solves;

test.before(async (t) => {
  const project = pionProject({ teardown: (tidy) => process.on('exit', tidy) }, { count: 2 });
  t.context.results = (await project.run()).results;
  const store = openStore({ root: project.store, access: 'read' });
  solves = [];
  for (const [, record] of store.allRecords()) {
    if (record.recipe.stage !== 'invert') continue;
    const { inputs, params } = record.recipe;
    const field = gaugeField.decode(await store.read(store.find(inputs.field)));
    const eta = new Float64Array(24 * 64);
    eta.set(sourceSlice(sourceField.decode(await store.read(store.find(inputs.source))), params.column));
    solves.push({ record, found: otherMethod(field, params, eta, params.tolerance) });
  }
});

/** A project whose store holds those solves, as a zedtwo with that method would have left them. */
async function inherited(t, { method, change = (found) => found } = {}) {
  const project = pionProject(t, { count: 2 });
  const store = openStore({ root: project.store, access: 'create' });
  for (const [place, { record, found }] of solves.entries()) {
    const artifact = { kind: 'propagator', ...propagator.encode(place === 0 ? change(found) : found) };
    const notes = { ...record.notes, method: method === 'the present' ? record.notes.method : method };
    const { output } = await store.add(artifact, (output, bytes) => ({ ...record, output, bytes, notes }));
    t.not(output, record.output);
  }
  const first = await project.run();
  t.is(first.stages.invert.ran, 0);
  const verify = async () => {
    const { status, stdout } = await project.zedtwo('verify', '--recompute', 100, '--json');
    return { status, solves: JSON.parse(stdout).recomputed.filter(({ stage }) => stage === 'invert') };
  };
  return { project, first, verify };
}

for (const method of [undefined, 'conjugate residuals']) {
  test.serial(`solves whose method is ${method ?? 'not noted'} are used, and held to their tolerance`, async (t) => {
    const { first, verify } = await inherited(t, { method });
    t.true(Math.abs(first.results.mPi.value / t.context.results.mPi.value - 1) < 1e-6);
    t.like(await verify(), { status: 0, solves: Array(2).fill({ heldTo: 'tolerance', problem: undefined }) });
  });
}

test.serial('a wrong propagator is caught, and so is one whose method should have given the same bits', async (t) => {
  const change = (found) => ({ ...found, quark: found.quark.map((x) => x * (1 + 1e-5)) });
  const wrong = await (await inherited(t, { change })).verify();
  t.is(wrong.status, 1);
  t.regex(
    wrong.solves.map(({ problem }) => problem ?? '').join(''),
    /^\w+: it solves its equation only to about [^:]*$/,
  );
  t.like(await (await inherited(t, { method: 'the present' })).verify(), { status: 1, solves: [{ heldTo: 'bits' }] });
});

test.serial('a deleted solve that is remade by another method leaves all that was made from it cached', async (t) => {
  const { project, first, verify } = await inherited(t);
  for (const { file } of keptIn(project.store, 'invert')) rmSync(file);
  t.like(await verify(), { status: 0, solves: { length: 0 } });
  project.edit(({ measurements }) => (measurements.mid = { ...measurements.pion, channels: ['midpoint'] }));
  const second = await project.run();
  t.deepEqual(ran(second), { invert: 2, contract: 2, collect: 1 });
  t.deepEqual(second.results, first.results);
  t.is((await project.json('gc', '--older-than', 0)).freed, 0);
  t.deepEqual(ran(await project.run()), {});
  t.like(await verify(), { status: 0, solves: Array(2).fill({ heldTo: 'bits' }) });
});

test.serial('a bundle of solves by another method is kept whole beside our own', async (t) => {
  const { project: theirs } = await inherited(t);
  await theirs.zedtwo('export', 'study.yaml', '--format', 'bundle', '--out', 'theirs.tar');
  const ours = pionProject(t, { count: 2 });
  await ours.run();
  await ours.json('import', theirs.path('theirs.tar'));
  t.is((await ours.json('gc', '--older-than', 0)).freed, 0);
});

test.serial('verify makes a deleted field and source again, to redo a solve', async (t) => {
  const project = pionProject(t, { count: 2 });
  await project.run();
  for (const stage of ['load', 'source.noise']) for (const { file } of keptIn(project.store, stage)) rmSync(file);
  t.regex((await project.zedtwo('verify', '--recompute', 1)).stdout, /0 different\nredone: 1 invert\n$/);
  t.is(keptIn(project.store, 'load').length, 0);
  rmSync(project.path('cfg'), { recursive: true });
  t.regex((await project.zedtwo('verify', '--recompute', 1)).stdout, /no solve was redone/);
});
