/** The RI/SMOM factors through the real command. */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { createProject, ran } from '../../../support/cli.js';

const fixture = (name) => fileURLToPath(new URL(`../../../fixtures/reference/${name}`, import.meta.url));

const FIVE = [1, 2, 3, 4, 5];
const factors = (more) => ({ type: 'renormalisation', of: 'npr', axialRenormalisation: 1, ...more });
const BOTH_SCHEMES = { gamma: factors({ scheme: 'gamma' }), qslash: factors({ scheme: 'qslash' }) };
const vertices = (...momenta) => ({ npr: { type: 'vertices', quark: 'l', momenta } });

const entriesOf = (matrix, entry) =>
  Object.fromEntries(FIVE.flatMap((i) => FIVE.map((j) => [`${matrix}${i}${j}`, entry(i, j)])));

function agrees(t, found, expected, tolerance) {
  for (const [key, value] of Object.entries(expected))
    t.true(Math.abs(found[key] - value) <= tolerance, `${key} is ${found[key]}, and should be ${value}`);
}

test.serial('the unit gauge gives tree level, with twists, antiperiodic time and Möbius quarks', async (t) => {
  const project = createProject(t, {
    'study.yaml': {
      ensemble: { unit: { lattice: [4, 4, 4, 8], count: 2 } },
      action: { ls: 4, m5: 1.8, b: 1.5, c: 0.5 },
      solver: { tolerance: 1e-11 },
      quarks: { l: { mass: 0.1 } },
      measurements: vertices([0.75, 0, 0, 1.5], [0, -0.75, 0, 1.5]),
      results: BOTH_SCHEMES,
    },
  });
  const { results, warnings } = await project.json('run', 'study.yaml');
  const ones = 'value ZBK Zq Zm ZS ZT LambdaV LambdaA LambdaS LambdaP LambdaT'.split(' ').map((key) => [key, 1]);
  const unit = (i, j) => Number(i === j);
  const expected = { ...Object.fromEntries(ones), ...entriesOf('Z', unit), ...entriesOf('Lambda', unit) };
  for (const found of Object.values(results))
    agrees(t, found, { ...expected, aMu: (0.75 * Math.PI) / Math.SQRT2 }, 1e-9);
  t.deepEqual(warnings, []);
});

test.serial('a field that is fixed to Landau gauge gives the reference factors in both schemes', async (t) => {
  const { action, mass, momenta, ...schemes } = JSON.parse(readFileSync(fixture('vertices.json'), 'utf8'));
  const project = createProject(t, {
    'study.yaml': {
      ensemble: { files: [fixture('small.nersc'), fixture('small.nersc')] },
      gaugeFix: { tolerance: 1e-20 },
      action,
      solver: { tolerance: 1e-9 },
      quarks: { l: { mass } },
      measurements: vertices(...momenta),
      results: BOTH_SCHEMES,
    },
  });
  const { results } = await project.json('run', 'study.yaml');
  for (const [scheme, { Z, ...others }] of Object.entries(schemes))
    agrees(t, results[scheme], { ...others, ...entriesOf('Z', (i, j) => Z[i - 1][j - 1]) }, 1e-6);
});

test.serial('on an ensemble, the factors have errors as fits do, and other analyses solve nothing', async (t) => {
  const generate = { lattice: [4, 4, 4, 4], action: 'iwasaki', beta: 2.6, count: 4, thermalisation: 20, separation: 3 };
  const study = (results, weights) => ({
    ensemble: { generate, weights },
    action: { ls: 4, m5: 1.8 },
    solver: { tolerance: 1e-6 },
    quarks: { l: { mass: 0.2 } },
    measurements: vertices([1, 1, 0, 0], [0, 1, 1, 0]),
    results,
  });
  const project = createProject(t, { 'study.yaml': study({ Z: factors() }), 'w.txt': '0 1\n1 1\n2 1\n3 0\n' });
  const { Z } = (await project.json('run', 'study.yaml')).results;

  const without = FIVE.slice(0, 4).map((n) => [`without${n}`, factors({ except: n - 1 })]);
  project.write(
    'study.yaml',
    study({
      ...Object.fromEntries(without),
      ZA: { type: 'constant', value: 0.8, error: 0.1 },
      scaled: factors({ axialRenormalisation: 'ZA' }),
      cancelled: { type: 'expression', formula: 'scaled.Zm * ZA' },
      binned: factors({ scheme: 'qslash', bin: 2, errors: 'bootstrap', samples: 20 }),
    }),
  );
  const second = await project.json('run', 'study.yaml');
  t.is(ran(second).invert ?? ran(second).contract, undefined);
  const { scaled, cancelled, binned, without4 } = second.results;

  // Each jackknife sample is a whole analysis of the other configurations.
  const samples = without.map(([name]) => second.results[name].Z23);
  const mean = samples.reduce((a, b) => a + b) / 4;
  agrees(t, Z, { Z23Error: Math.sqrt(3 / 4) * Math.hypot(...samples.map((x) => x - mean)) }, 1e-12);

  agrees(t, scaled, { value: Z.value, error: Z.error, Zq: 0.8 * Z.Zq, Z45: 0.64 * Z.Z45 }, 1e-12);
  agrees(t, scaled, { ZqError: Math.hypot(0.8 * Z.ZqError, 0.1 * Z.Zq) }, 1e-9);
  agrees(t, cancelled, { value: Z.Zm, error: Z.ZmError }, 1e-9);
  t.like(binned, { errors: 'bootstrap', bins: 2, scheme: 'qslash' });

  t.regex(
    (await project.zedtwo('why', 'study.yaml', 'scaled')).stdout,
    /ZA = [^]*fit\.renormalisation[^]*source\.volume/,
  );
  const page = project.read((await project.json('report', 'study.yaml', '--out', 'page.html')).path);
  for (const shown of ['against the scale', 'Four-quark matrix Z', 'qslash, quark l'])
    t.true(page.includes(shown), shown);

  project.write('study.yaml', study({ Z: factors() }, 'w.txt'));
  const reweighted = (await project.json('run', 'study.yaml')).results.Z;
  agrees(t, reweighted, { value: without4.value, Z54: without4.Z54 }, 1e-12);
});
