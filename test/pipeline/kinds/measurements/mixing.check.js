/** The five operators of kaon mixing, through the real command. */
import { readdirSync, readFileSync } from 'node:fs';
import test from 'ava';
import { parse } from 'yaml';
import { near } from '../../../support/chains.js';
import { createProject, ran } from '../../../support/cli.js';

const fixture = (name) => readFileSync(new URL(`../../../fixtures/reference/${name}`, import.meta.url));

test.serial("mixing.yaml gives the reference numbers on both back ends, from B_K's solves", async (t) => {
  const study = String(fixture('mixing.yaml')).replace('1.0e-12', '1.0e-9');
  const files = { 'study.yaml': study, 'bk.yaml': study.replaceAll('type: mixing', 'type: bk') };
  const project = createProject(t, { ...files, 'small.nersc': fixture('small.nersc') });
  await project.json('run', 'bk.yaml', '--store', 'solves');
  for (const backend of ['native', 'wasm']) {
    const stores = ['--store', backend, '--also-read', 'solves'];
    const run = await project.json('run', 'study.yaml', '--backend', backend, ...stores);
    t.deepEqual(ran(run), { contract: 2, collect: 2 });
    const { measurements } = JSON.parse((await project.zedtwo('export', 'study.yaml', ...stores)).stdout);
    for (const [name, channels] of Object.entries(JSON.parse(fixture('mixing.json'))))
      for (const [channel, expected] of Object.entries(channels)) {
        const [found] = measurements[name].channels[channel];
        const errors = expected.map(
          ([re, im], k) => Math.hypot(found[k][0] - re, found[k][1] - im) / Math.hypot(re, im),
        );
        t.true(Math.max(...errors) < 1e-6, `${name} ${channel}: ${errors}`);
      }
  }
});

const range = [3, 5];
const small = {
  ensemble: { generate: { lattice: [4, 4, 4, 8], action: 'iwasaki', beta: 2.6, count: 3, thermalisation: 20 } },
  action: { ls: 4, m5: 1.8 },
  solver: { tolerance: 1e-5 },
  quarks: { l: { mass: 0.3 } },
};
const averaged = { type: 'Z2PSGFWall', hits: 3, approximate: { tolerance: 1e-2, exact: 2 } };
const studyOf = (type, results) => ({
  ...small,
  sources: { wall: averaged },
  measurements: { mix: { type, source: 'wall', quarks: ['l', 'l'] } },
  results,
});
const bag = (operator, more) => ({ type: 'bag', of: 'mix', operator, range, ...more });

function agree(t, found, expected, keys) {
  for (const key of keys) near(t, found[key], expected[key], 1e-9 * Math.abs(expected[key]));
}

test.serial(
  "mixing reuses B_K's averaged solves, and its results survive an export, an import and a bundle",
  async (t) => {
    const project = createProject(t, {
      'bk.yaml': studyOf('bk', { BK: { type: 'bk', of: 'mix', range } }),
      'mixing.yaml': studyOf('mixing', { B1: bag(1), B4: bag(4) }),
    });
    async function succeeds(...words) {
      const { status, stdout, stderr } = await project.zedtwo(...words);
      t.is(status, 0, stderr);
      return stdout;
    }
    const { BK } = (await project.json('run', 'bk.yaml')).results;
    const run = await project.json('run', 'mixing.yaml');
    const { B1, B4 } = run.results;
    t.deepEqual(Object.keys(ran(run)).sort(), ['bin', 'collect', 'contract', 'fit']);
    agree(t, B1, BK, ['value', 'error']);
    t.regex(await succeeds('why', 'mixing.yaml', 'B4'), /operator 4[^]*contract\.mixing/);

    await succeeds('export', 'mixing.yaml', '--format', 'svg', '--out', 'plots');
    const plots = readdirSync(project.path('plots'));
    t.true(plots.includes('B4-plateau.svg') && plots.includes('B4-ratio-plateau.svg'));
    t.deepEqual(
      plots.filter((name) => name.startsWith('mix-measured')).sort(),
      [2, 3, 5].map((operator) => `mix-measured-B${operator}-plateau.svg`),
    );

    await succeeds('export', 'mixing.yaml', '--format', 'csv', '--only', 'mix', '--out', 'mix.csv');
    project.write('renamed.csv', project.read('mix.csv').replaceAll(',Q4,', ',OSSpPP,').replaceAll(',Q1,', ',OVVpAA,'));
    const renamed = (correlators) => bag(4, { of: 'renamed', correlators, spatialVolume: 64 });
    project.write('again.yaml', {
      measurements: { mix: { type: 'import', file: 'mix.csv' }, renamed: { type: 'import', file: 'renamed.csv' } },
      results: {
        B1: bag(1, { spatialVolume: 64 }),
        B4: bag(4, { spatialVolume: 64 }),
        named: renamed({ Q4: 'OSSpPP', Q1: 'OVVpAA' }),
        alone: renamed({ fourQuark: 'OSSpPP' }),
      },
    });
    const again = (await project.json('run', 'again.yaml')).results;
    agree(t, again.B1, B1, ['value', 'error']);
    for (const found of [again.B4, again.named]) agree(t, found, B4, ['value', 'error', 'ratio', 'ratioError']);
    agree(t, again.alone, B4, ['value', 'error']);
    t.false('ratio' in again.alone);

    await succeeds('export', 'mixing.yaml', '--format', 'bundle', '--from', 'correlators', '--out', 'mixing.tar.gz');
    await succeeds('import', 'mixing.tar.gz', '--store', 'other');
    project.write('more.yaml', studyOf('mixing', { B5: bag(5) }));
    t.deepEqual(ran(await project.json('run', 'more.yaml', '--store', 'other')), { bin: 1, fit: 1 });
  },
);

test.serial('the manual renormalises the five bag parameters as N B → Z N B / Z_S²', async (t) => {
  const page = readFileSync(new URL('../../../../docs/renormalisation.md', import.meta.url), 'utf8');
  const [, example] = page.match(/^## All five operators[^]*?```yaml\n([^]*?)```/m);
  const { measurements, results } = parse(example.replace(/range: \[.*?\]/, `range: [${range}]`));
  const npr = {
    type: 'vertices',
    quark: 'l',
    momenta: [
      [1, 1, 0, 0],
      [0, 1, 1, 0],
    ],
  };
  const study = {
    ...small,
    quarks: { l: { mass: 0.3 }, s: { mass: 0.3 } },
    sources: { wall: { type: 'Z2PSGFWall' } },
    measurements: { ...measurements, npr },
    results: { ...results, Z: { type: 'renormalisation', of: 'npr', axialRenormalisation: 0.8 } },
  };
  const found = (await createProject(t, { 'study.yaml': study }).json('run', 'study.yaml')).results;

  const N = [8 / 3, 4 / 3, -2, 5 / 3, 1];
  const BLOCKS = [[0], [1, 2], [1, 2], [3, 4], [3, 4]];
  const times = (matrix, vector) =>
    BLOCKS.map((block, i) => block.reduce((sum, j) => sum + matrix[`Z${i + 1}${j + 1}`] * vector[j], 0));
  const { M, Z } = found;
  const bare = N.map((factor, i) => factor * found[`B${i + 1}`].value);
  const renormalised = times(M, times(Z, bare));
  for (const i of [1, 2, 3, 4])
    near(t, found[`B${i + 1}MSbar`].value, renormalised[i] / N[i] / (Z.ZS / M.Zm) ** 2, 1e-9);
  const ratios = N.map((_, i) => found[`B${i + 1}`].ratio);
  const [Q1, , , Q4] = times(Z, ratios);
  near(t, found.R4MOM.value, Q4 / Q1, 1e-9);
});
