/** All-mode averaging, single precision and `tune`, through the command. */
import test from 'ava';
import { readFileSync, statSync } from 'node:fs';
import { createProject, ran } from '../support/cli.js';
import { measure, plan, smallStudy } from '../support/study.js';

const generated = (count) => ({ generate: { lattice: [4, 4, 4, 8], action: 'iwasaki', beta: 2.6, count, seed: 11 } });
const study = (source, changes) =>
  smallStudy({
    ensemble: generated(4),
    quarks: { l: { mass: 0.2 } },
    sources: { noise: { type: 'Z2PSWall', ...source } },
    ...changes,
  });
const pion = (source) => ({ type: 'meson', source, quarks: ['l', 'l'] });

test('B_K and three-point functions are the approximate mean, plus the correction of the drawn probes', async (t) => {
  const bk = { type: 'bk', source: 'noise', quarks: ['l', 'l'] };
  const measurements = {
    single: { ...bk, method: 'single-wall' },
    two: { ...bk, method: 'two-wall' },
    current: { type: 'three-point', source: 'noise', initial: 'l', final: 'l', spectator: 'l', separation: 3 },
  };
  const solver = { tolerance: 1e-5, storage: 'double' };
  const measured = (ls, approximate) =>
    measure(
      plan(
        t,
        study(
          { times: [0, 4], hits: 3, approximate },
          { ensemble: generated(1), action: { ls, m5: 1.8 }, solver, measurements },
        ),
      ),
    );
  const exact = await measured(4);
  const rough = await measured(2);
  const averaged = await measured(4, { tolerance: 1e-5, action: { ls: 2 } });
  for (const name of Object.keys(measurements)) {
    const { probes, values, averaging } = averaged[name];
    const all = [...probes.keys()];
    const width = values.length / probes.length;
    const drawn = all.filter((probe) => averaging.exact[probe]);
    t.is(drawn.length, name === 'current' ? 1 : 2);
    const mean = (data, some, k) =>
      some.reduce((sum, probe) => sum + data[name].values[probe * width + k], 0) / some.length;
    const largest = Math.max(...exact[name].values.map(Math.abs));
    const miss = (k) => mean(averaged, all, k) - mean(rough, all, k) - mean(exact, drawn, k) + mean(rough, drawn, k);
    t.true(
      Array.from({ length: width }, (_, k) => Math.abs(miss(k))).every((one) => one < 1e-12 * largest),
      name,
    );
  }
});

test('exact solves are shared, approximate ones counted by their work, and every command knows them', async (t) => {
  const plain = { type: 'Z2PSWall', times: [0, 4], hits: 2 };
  const mass = (of) => ({ type: 'mass', of, range: [2, 4] });
  const project = createProject(t, {
    'plain.yaml': study(plain),
    'study.yaml': study(plain, {
      sources: { plain, noise: { ...plain, approximate: { iterations: 12 } } },
      measurements: { exact: pion('plain'), pion: pion('noise') },
      results: {
        a: mass('exact'),
        b: mass('pion'),
        hits: { type: 'hit-scan', of: 'b' },
        cost: { type: 'cost-comparison', of: ['a', 'b'] },
      },
    }),
  });
  const first = await project.json('run', 'plain.yaml');
  t.is((await project.json('plan', 'study.yaml')).inversions, 16);
  const second = await project.json('run', 'study.yaml');
  t.like(second, { stages: { invert: { ran: 16 } }, solver: { iterations: 16 * 12, worstResidual: 0 } });
  const [a, b] = second.results.cost.rows;
  t.is(a.inversions, 16);
  t.true(Math.abs(b.inversions / (4 + (16 * second.solver.iterations) / first.solver.iterations) - 1) < 0.1);
  t.deepEqual(
    second.results.hits.scan.map(({ inversions }) => inversions > 4 + 7),
    [true, true],
  );

  const { inversions } = await project.json('list');
  const [rough, exact] = [true, false].map((is) => inversions.find(({ approximate }) => Boolean(approximate) === is));
  t.deepEqual(rough.approximate, { iterations: 12 });
  t.true(rough.bytes < 0.55 * exact.bytes);
  t.regex((await project.zedtwo('why', 'study.yaml', 'b')).stdout, /invert.approximate \(version \d+\) × 16/);
  t.is((await project.zedtwo('report', 'study.yaml')).status, 0);
  t.regex(project.read('study.html'), /Share of the variance/);
  await project.json('gc', '--older-than', 0);
  t.is((await project.zedtwo('verify', '--recompute', 200)).status, 0);
  t.deepEqual(ran(await project.json('run', 'study.yaml')), {});
});

test('an approximate solve has the same bits on every back end, and new bits need a new version', async (t) => {
  const project = createProject(t, {
    'study.yaml': study({ hits: 2, approximate: { iterations: 9 } }, { ensemble: generated(1) }),
  });
  for (const backend of ['native', 'wasm']) {
    await project.json('run', 'study.yaml', '--backend', backend, '--store', backend);
    const { steps } = await project.json('why', 'study.yaml', 'pion', '--store', backend);
    const pins = steps
      .filter(({ stage }) => stage === 'invert.approximate')
      .map(({ version, output }) => `${version} ${output}`);
    t.is(
      pins.sort()[0],
      '5 2a82d45b305863fe2bac329ff4f84990',
      'if the solver has changed, raise the version of its METHOD',
    );
  }
});

test('single precision halves a propagator, and takes the double ones where the tolerance allows', async (t) => {
  const stored = (solver) => study({}, { ensemble: generated(1), solver });
  const project = createProject(t, {
    'double.yaml': stored({}),
    'single.yaml': stored({ storage: 'single' }),
    'fine-single.yaml': stored({ storage: 'single', tolerance: 1e-10 }),
    'fine-double.yaml': stored({ tolerance: 1e-10 }),
  });
  const solved = async (name) => ran(await project.json('run', `${name}.yaml`)).invert ?? 0;
  const counts = [];
  for (const name of ['double', 'single', 'fine-single', 'fine-double']) counts.push(await solved(name));
  t.deepEqual(counts, [1, 0, 1, 1]);

  await project.json('run', 'single.yaml', '--store', 'fresh');
  const outcome = async (...words) => {
    const { steps } = await project.json('why', 'single.yaml', 'pion', ...words);
    const { measurements } = JSON.parse(
      (await project.zedtwo('export', 'single.yaml', '--format', 'json', ...words)).stdout,
    );
    return {
      path: steps.find(({ stage }) => stage === 'invert').path,
      row: measurements.pion.channels.pseudoscalar[0],
    };
  };
  const double = await outcome();
  const single = await outcome('--store', 'fresh');
  t.true(statSync(single.path).size < 0.55 * statSync(double.path).size);
  t.true(single.row.every(([re], k) => Math.abs(re / double.row[k][0] - 1) < 2e-7));
  t.deepEqual(
    [double, single].map(({ path }) => /\nzedtwo (\d{4}) /.exec(readFileSync(path, 'latin1'))[1]),
    ['0001', '0002'],
  );
  t.is((await project.zedtwo('verify', '--recompute', 5, '--store', 'fresh')).status, 0);
});

test('tune prints keys that a study takes, solves nothing twice, and says when none pays', async (t) => {
  const source = { times: '0-7', hits: 2 };
  const project = createProject(t, { 'study.yaml': study(source, { ensemble: generated(2) }), 'one.yaml': study({}) });
  const { sources, inversions } = await project.json('tune', 'study.yaml');
  t.is(inversions, 8 * 4);
  t.is((await project.json('tune', 'study.yaml')).inversions, 0);
  t.regex((await project.zedtwo('tune', 'study.yaml')).stdout, /sources:\n {2}noise:\n {4}approximate: \{ tolerance: /);
  t.true(sources[0].best.gain > 1.5);
  project.write('study.yaml', study({ ...source, ...sources[0].best.keys.sources.noise }, { ensemble: generated(2) }));
  t.true(
    (await project.json('plan', 'study.yaml')).inversions <=
      32 - 8 + 2 * sources[0].best.keys.sources.noise.approximate.exact,
  );
  t.regex((await project.zedtwo('tune', 'one.yaml')).stdout, /No setting saves time .*several origins/);
});
