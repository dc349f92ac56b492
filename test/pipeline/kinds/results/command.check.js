import test from 'ava';
import { createProject, ran } from '../../../support/cli.js';
import { agrees, cosh, normal, T } from '../../../support/model.js';

const line = (n) => Array.from({ length: T }, (_, t) => cosh(0.4, t) * (1 + 0.01 * normal(n, t))).join(' ');
const data = Array.from({ length: 25 }, (_, n) => `pion ${line(n)}\n`).join('');
const study = (range) => ({
  measurements: { pion: { type: 'import', file: 'pion.data', tag: 'pion' } },
  binning: { size: 2 },
  results: {
    m: { type: 'mass', of: 'pion', range },
    mean: { type: 'pdg', of: ['m', { value: 0.4, error: 0.01 }] },
  },
});

test('a new range runs one fit and what uses it; a second run only repeats the warnings', async (t) => {
  const project = createProject(t, { 'pion.data': data, 'study.yaml': study([3, 8]) });
  agrees(t, (await project.json('run', 'study.yaml')).results.m, 0.4);
  project.write('study.yaml', study([4, 8]));
  t.deepEqual(ran(await project.json('run', 'study.yaml')), { fit: 1, pdg: 1 });
  const { stdout, stderr } = await project.zedtwo('run', 'study.yaml');
  t.regex(stdout, /^m = 0\.\d+\(\d+\) +t = 4–8, .* 12 bins of 2\nmean = [^]*\n +m +averaged/);
  t.regex(stderr, /dropped 1 of the configurations[^]*computed nothing/);
});
