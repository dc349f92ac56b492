/** Deflation, through the command. */
import test from 'ava';
import { existsSync, rmSync } from 'node:fs';
import { HeldInputs } from '../../dist/pipeline/run/execute/held-inputs.js';
import { createProject, ran } from '../support/cli.js';
import { smallStudy } from '../support/study.js';

const deflation = { vectors: 24 };
const study = (solver, source) =>
  smallStudy({
    ensemble: { generate: { lattice: [4, 4, 4, 4], action: 'iwasaki', beta: 2, count: 1, seed: 11 } },
    solver: { tolerance: 1e-8, ...solver },
    quarks: { l: { mass: 0.005 } },
    sources: { noise: { type: 'Z2PSWall', ...source } },
  });
const stepsOf = async (project, stage) =>
  (await project.json('why', 'study.yaml', 'pion')).steps.filter((step) => step.stage === stage);

test('low modes are found only for a missing solve, and the store looks after them', async (t) => {
  const project = createProject(t, { 'study.yaml': study() });
  const run = (...flags) => project.json('run', 'study.yaml', '--jobs', 1, ...flags);
  const plain = await run();
  project.write('study.yaml', study({ deflation }));
  t.deepEqual(ran(await run()), {});

  project.write('study.yaml', study({ deflation }, { hits: 2 }));
  const more = await run();
  t.like(ran(more), { deflate: 1, invert: 1 });
  t.true(more.solver.iterations < 0.75 * plain.solver.iterations && more.solver.worstResidual <= 1e-8);
  const [modes] = await stepsOf(project, 'deflate');
  await project.json('gc', '--older-than', '0d');
  t.true(existsSync(modes.path));
  const { recomputed } = await project.json('verify', '--recompute', 20);
  const heldTo = (stage) => recomputed.flatMap((one) => (one.stage === stage ? one.heldTo : [])).sort();
  t.deepEqual([heldTo('deflate'), heldTo('invert')], [['bits'], ['bits', 'tolerance']]);

  rmSync(modes.path);
  project.write('study.yaml', study({ deflation }, { hits: 4, approximate: { tolerance: 1e-3 } }));
  t.like(ran(await run('--max-size', '1M')), { deflate: 1 });
  t.true((await stepsOf(project, 'invert.approximate')).every(({ inputs }) => inputs.modes === modes.output));
});

test('a search that does not converge stores nothing, and stops its solves', async (t) => {
  const project = createProject(t, { 'study.yaml': study({ deflation: { vectors: 100 }, maxIterations: 5 }) });
  const { status, stdout } = await project.zedtwo('run', 'study.yaml', '--json');
  const { failures, stages } = JSON.parse(stdout);
  t.is(status, 1);
  t.regex(failures[0].message, /^only \d+ of 100 low modes had converged .* raise solver\.maxIterations/);
  t.deepEqual([failures.length, stages.invert.ran], [1, 0]);
  t.is((await project.json('plan', 'study.yaml')).stages.deflate.run, 1);
});

test('a job keeps low modes of any size through other work, until those of another field come', async (t) => {
  const inputs = new HeldInputs();
  const large = { datasets: { vectors0: { data: { byteLength: 2 ** 27 } } } };
  for (const digest of ['first', 'second']) inputs.artifacts.set(digest, large);
  const solve = { inputs: {}, aids: { modes: { isHeld: true } }, output: {} };
  const read = (digest, trajectory) =>
    inputs.fetch(
      solve,
      { sources: digest ? { modes: { digest, path: 'absent' } } : {}, facts: { trajectory } },
      { spareBytes: 0, threads: 1 },
    );
  t.is((await read('first', 0)).get('first'), large);
  t.is((await read(undefined, 1)).size, 0);
  t.is((await read('first', 0)).get('first'), large);
  inputs.artifacts.set('second', large);
  t.is((await read('second', 1)).get('second'), large);
  t.like(await read('first', 0), { is: 'lost' });
});

test('tune counts the set-up, and says when it would not be repaid', async (t) => {
  const project = createProject(t, { 'study.yaml': study({}, { times: '0-3', hits: 100 }), 'few.yaml': study() });
  const [{ candidates, best }] = (await project.json('tune', 'study.yaml', '--jobs', 1)).sources;
  const alone = candidates.find(({ label }) => /^\d+ vectors$/.test(label));
  t.true(alone.gain > 1.2 && alone.gain < 1 / alone.work);
  t.deepEqual(Object.keys(best.keys), ['solver', 'sources']);
  t.regex((await project.zedtwo('tune', 'few.yaml')).stdout, /deflation: 1 solve of mass 0.005 .* not repay/);
});

test('two masses share one set, for exact and approximate solves, and verify repeats them', async (t) => {
  const twoMasses = (solver, source) => ({
    ...study(solver, source),
    quarks: { l: { mass: 0.005 }, s: { mass: 0.02 } },
    measurements: { pion: { type: 'meson', source: 'noise', quarks: ['l', 's'] } },
    results: {},
  });
  const both = { ...deflation, quarks: ['l', 's'] };
  const project = createProject(t, { 'study.yaml': twoMasses({ deflation: both }), 'plain.yaml': twoMasses() });
  const run = (...words) => project.json('run', ...words, '--jobs', 1);
  const plain = await run('plain.yaml', '--store', 'plain');
  const shared = await run('study.yaml');
  t.true(shared.solver.iterations < 0.75 * plain.solver.iterations && shared.solver.worstResidual <= 1e-8);
  t.is((await stepsOf(project, 'deflate')).length, 1);
  t.is((await stepsOf(project, 'deflate.share')).length, 1);

  const averaged = { hits: 3, approximate: { tolerance: 1e-3 } };
  project.write('study.yaml', twoMasses({ deflation: { ...both, share: true } }, averaged));
  t.is(ran(await run('study.yaml')).deflate, undefined);
  const { recomputed } = await project.json('verify', '--recompute', 50);
  const heldTo = (stage) => recomputed.flatMap((one) => (one.stage === stage ? one.heldTo : []));
  t.deepEqual([heldTo('deflate.share'), heldTo('invert.approximate')], [['bits'], Array(6).fill('bits')]);
});

test('plan and tune say when deflation costs more than it saves, and plan when it cannot tell', async (t) => {
  const large = { ...study({ deflation: { vectors: 600 } }), ensemble: { unit: { lattice: [48, 48, 48, 96] } } };
  const project = createProject(t, {
    'few.yaml': study({ deflation }, { times: '0-1' }),
    'many.yaml': study({ deflation }, { times: '0-3', hits: 20 }),
    'large.yaml': large,
  });
  const warningsOf = async (name) => (await project.json('plan', name)).warnings.join();
  t.regex(await warningsOf('few.yaml'), /should cost more than it saves: 2 inversions would repay about \d+%/);
  t.is(await warningsOf('many.yaml'), '');
  t.regex(await warningsOf('large.yaml'), /outside what was measured: 600 vectors are few for 48×48×48×96/);
  t.regex((await project.zedtwo('tune', 'few.yaml')).stdout, /solver.deflation costs more than it saves/);
});
