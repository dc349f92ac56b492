/** Results on several Markov chains, and on a table of means and errors, from the study file on. */
import test from 'ava';
import { parse } from 'csv-parse/sync';
import { BUILT_IN } from '../../../../dist/pipeline/kinds/index.js';
import { gatherContents } from '../../../../dist/pipeline/report/contents.js';
import { renderPage } from '../../../../dist/pipeline/report/page/page.js';
import { openSession } from '../../../../dist/pipeline/run/session.js';
import { correlators, MASS, near, normals, upTo } from '../../../support/chains.js';
import { createProject } from '../../../support/cli.js';

/** The first chain starts later than the second, and ends sooner. */
const CHAINS = { a: upTo(7, (k) => 30 + 10 * k), b: upTo(14, (k) => 10 + 10 * k) };
const samples = Object.entries(CHAINS).flatMap(([chain, trajectories]) =>
  correlators(normals('chain', chain), trajectories, { T: 16 }).flatMap((row, k) =>
    row.map((value, t) => `${chain},${trajectories[k]},${t},${value}\n`),
  ),
);
const means = upTo(16, (t) => Math.exp(-MASS * t) + Math.exp(-MASS * (16 - t))).map((C, t) => `${t} ${C} ${C / 100}\n`);

const mass = (of, more) => ({ type: 'mass', of, range: [3, 8], ...more });
const projectWith = (t, results) =>
  createProject(t, {
    'chains.csv': `chain,cfg,t,re\n${samples.join('')}`,
    'means.dat': `t mean error\n${means.join('')}`,
    'study.yaml': {
      binning: { size: 4 },
      measurements: {
        chains: { type: 'import', file: 'chains.csv', columns: { replica: 'chain' } },
        means: { type: 'import', file: 'means.dat' },
      },
      results,
    },
  });
const open = (project) => openSession(project.path('study.yaml'), 'read', { kinds: BUILT_IN });

test('bins, selections, samples and plots keep the chains apart, and only a jackknife takes the bins', async (t) => {
  const project = projectWith(t, {
    binned: mass('chains'),
    gamma: mass('chains', { errors: 'gamma', trajectories: { from: 10, to: 140, step: 20 } }),
    table: mass('means'),
  });
  const { binned, gamma, table } = (await project.json('run', 'study.yaml')).results;
  t.like(binned, { bins: 4, dropped: [70, 80, 90, 130, 140], droppedReplicas: [...'aaabb'] });
  t.like(gamma, { errors: 'gamma', bin: 1, configurations: 4 + 7, tauIntTrajectories: 20 * gamma.tauInt });
  t.like(table, { errors: 'propagated', pValue: null, bins: null });
  near(t, table.value, MASS, 1e-9);

  await project.zedtwo('export', 'study.yaml', '--format', 'samples', '--out', 'samples.csv');
  const rows = parse(project.read('samples.csv'), { columns: true, bom: true });
  const omitted = rows.filter(({ result, quantity }) => result === 'binned' && quantity === 'value');
  t.deepEqual(
    omitted.map((row) => `${row.omitsReplica} ${row.omitsFrom}-${row.omitsTo}`),
    ['a 30-60', 'b 10-40', 'b 50-80', 'b 90-120'],
  );
  t.false(rows.some(({ result }) => result === 'table'));

  const page = String(renderPage(await gatherContents(open(project))));
  for (const name of ['Autocorrelation time: gamma', 'Markov chains: binned']) t.true(page.includes(name), name);
});

test('the planner counts bins chain by chain, and refuses what needs samples', (t) => {
  const cases = [
    [mass('chains', { bin: 8 }), /\.bin: .* 21 configurations of 2 chains in bins of 8 give 1/],
    [mass('chains', { bin: 3, correlated: true }), /\.correlated: .* at least 7 bins, and there are 6/],
    [mass('chains', { bin: 3, range: [4, 8], correlated: true, covariance: 'resampled' }), /at least 7 bins/],
    [{ type: 'bin-scan', of: 'plain', sizes: [8] }, /\.sizes: 8 is not possible.* give 1 to 7/],
    [mass('means', { correlated: true }), /\.correlated: .* needs samples/],
    [mass('means', { covariance: 'resampled' }), /\.covariance: .* needs samples/],
    [mass('means', { errors: 'gamma' }), /\.errors: .* needs samples/],
    [mass('means', { bin: 2 }), /\.bin: .* needs samples/],
    [mass('means', { trajectories: [0, 1] }), /\.trajectories: .* needs samples/],
    [{ type: 'bin-scan', of: 'table' }, /\.of: a bin-scan needs samples/],
  ];
  for (const [wrong, message] of cases) {
    const project = projectWith(t, { plain: mass('chains'), table: mass('means'), wrong });
    t.throws(() => open(project), { name: 'Refusal', message });
  }
});
