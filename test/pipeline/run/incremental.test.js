import test from 'ava';
import { ran } from '../../support/cli.js';
import { cutShort, pionProject } from '../../support/store.js';

const onward = { collect: 1, bin: 1, fit: 1 };

test('each edit runs just what is new', async (t) => {
  const project = pionProject(t, { count: 2 });
  const run = () => project.run('--jobs', 1);
  const first = await run();
  t.deepEqual(ran(first), { load: 2, source: 2, invert: 2, contract: 2, ...onward });
  t.true(first.solver.iterations > 0 && first.solver.worstResidual < 1e-7);

  const second = await run();
  t.deepEqual(ran(second), {});
  t.deepEqual(second.results, first.results);

  project.edit(({ results }) => (results.mPi.range = [1, 4]));
  t.deepEqual(ran(await run()), { fit: 1 });

  project.edit(({ sources }) => (sources.noise.hits = 2));
  t.deepEqual(ran(await run()), { source: 2, invert: 2, contract: 2, ...onward });

  project.edit(({ sources }) => sources.noise.times.push(4));
  t.deepEqual(ran(await run()), { source: 4, invert: 4, contract: 4, ...onward });

  project.addField(30);
  t.deepEqual(ran(await run()), { load: 1, source: 4, invert: 4, contract: 4, ...onward });

  project.write('other/kaon.yaml', {
    ensemble: { files: '../cfg/lat.{trajectory}' },
    action: project.study.action,
    quarks: { up: { mass: 0.04 }, strange: { mass: 0.2 } },
    sources: { z2: { type: 'Z2PSWall', times: [4] } },
    measurements: { kaon: { type: 'meson', source: 'z2', quarks: ['strange', 'up'] } },
  });
  t.like((await project.json('run', 'other/kaon.yaml', '--jobs', 1)).stages.invert, { ran: 3, cached: 3 });
});

test('one bad configuration stops no other, and no result is formed without it', async (t) => {
  const project = pionProject(t);
  cutShort(project.path('cfg/lat.20'));
  const { status, stdout, stderr } = await project.zedtwo('run', 'study.yaml', '--json', '--jobs', 1);
  t.is(status, 1);
  t.regex(stderr, /lat\.20: the file is truncated/);
  t.notRegex(stderr, /\n +at /);
  const printed = JSON.parse(stdout);
  t.like(printed, { stages: { load: { ran: 2, failed: 1 }, invert: { ran: 2 } }, missing: ['pion', 'mPi'] });
  t.deepEqual([printed.results, printed.measurements], [{}, {}]);
  project.addField(20);
  t.like((await project.run('--jobs', 1)).stages.invert, { ran: 1, cached: 2 });
});

test('a lattice too large for the memory is refused with the estimate', async (t) => {
  const project = pionProject(t, { count: 0 });
  project.edit((study) =>
    Object.assign(study, { ensemble: { unit: { lattice: [96, 96, 96, 256], count: 2 } }, action: { ls: 64, m5: 1.8 } }),
  );
  const { status, stderr } = await project.zedtwo('run', 'study.yaml');
  t.is(status, 2);
  t.regex(stderr, /96×96×96×256 needs about [\d.]+ TB of memory/);
});
