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
