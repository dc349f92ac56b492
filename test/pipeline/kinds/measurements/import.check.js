import { readFileSync } from 'node:fs';
import test from 'ava';
import { createProject } from '../../../support/cli.js';

const shared = (name) => readFileSync(new URL(`../../../../../shared/correlators/${name}`, import.meta.url), 'utf8');

test('data that are folded, or start late too, give the mass of the whole', async (t) => {
  const rows = shared('etas.data')
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).slice(1).map(Number));
  const folded = rows.map((C) => C.slice(0, 33).map((x, slice) => (x + C[(64 - slice) % 64]) / 2));
  const [{ range, mass, error }] = JSON.parse(shared('expected.json')).fits;
  const project = createProject(t, {
    'folded.csv': folded.join('\n'),
    'late.txt': folded.flatMap((C, k) => C.map((x, slice) => `${10 * k} ${slice} ${x}`).slice(5)).join('\n'),
    'study.yaml': {
      measurements: {
        folded: { type: 'import', file: 'folded.csv', T: 64 },
        late: { type: 'import', file: 'late.txt', T: 64 },
      },
      results: { a: { type: 'mass', of: 'folded', range }, b: { type: 'mass', of: 'late', range } },
    },
  });
  const { a, b } = (await project.json('run', 'study.yaml')).results;
  for (const found of [a, b])
    t.true(Math.abs(found.value / mass - 1) < 1e-7 && Math.abs(found.error / error - 1) < 1e-4);
});
