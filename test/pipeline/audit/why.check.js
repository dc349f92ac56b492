/** `why` on derived results: by name, by digest, as JSON, and in the report. */
import { readFileSync } from 'node:fs';
import test from 'ava';
import { normals, correlators, upTo } from '../../support/chains.js';
import { createProject } from '../../support/cli.js';

const manual = readFileSync(new URL('../../../docs/audit.md', import.meta.url), 'utf8');

const tagged = (seed) =>
  correlators(normals('why', seed), upTo(40))
    .map((row) => `pion ${row.join(' ')}\n`)
    .join('');

const ENSEMBLE = `
vars: { data: a, fit: [5, 10] }
measurements:
  pion: { type: import, file: $(data).txt }
results:
  mPi: { type: mass, of: pion, range: $fit }
  late: { type: mass, of: pion, range: [8, 11] }
`;

const PAPER = `
vars: { form: p + q * x^2 }
studies:
  A: { study: pions.yaml, vars: { data: a } }
  B: { study: pions.yaml, vars: { data: b } }
results:
  ratio: { type: expression, formula: B.mPi / A.mPi }
  physical: { type: constant, value: 0.5(1) }
  limit:
    type: curve
    model: $form
    parameters: { p: 1, q: 0 }
    priors: { q: 0(5) }
    points: [{ x: 1, y: A.mPi }, { x: 2, y: B.mPi }]
    at: { x: physical }
  passed: { type: external, study: pions.yaml, result: mPi }
  answer: { type: expression, formula: limit.p * passed }
  average: { type: pdg, of: [A.mPi, A.late], applyTo: [B.late] }
tables:
  gaps: { columns: [ensemble, gap], rows: [{ label: [A], values: [A.late - A.mPi] }] }
`;

async function computed(t) {
  const files = { 'a.txt': tagged(1), 'b.txt': tagged(2), 'pions.yaml': ENSEMBLE, 'paper.yaml': PAPER };
  const project = createProject(t, files);
  const { results } = await project.json('run', 'paper.yaml');
  return { ...project, results, why: async (...words) => (await project.zedtwo('why', ...words)).stdout };
}

const MACHINE_FORMULA = /\{variable \d|\{uses|ancestors|places/;
const treeIn = (text) => text.split('\n').filter((line) => /^[│├└]|^ {6}/.test(line));

test.serial('why gives the formulas as typed, the results behind them, and each ensemble apart', async (t) => {
  const project = await computed(t);
  const ratio = await project.why('paper.yaml', 'ratio');
  t.deepEqual(treeIn(ratio), treeIn(manual));
  t.regex(ratio, /stages on the ensemble of B\n[^]*b\.txt\n\nstages on the ensemble of A\n[^]*a\.txt\n\nmade by/);

  const byName = await project.why('paper.yaml', 'answer');
  const byDigest = await project.why(project.results.answer.artifact);
  for (const text of [byName, byDigest]) {
    t.notRegex(text, MACHINE_FORMULA);
    for (const part of ['formula: limit.p * passed', 'model: p + q * x^2', '{ y: B.mPi, x: 2 }', 'parameters.p = '])
      t.true(text.includes(part), part);
    t.regex(text, /─ physical = 0\.50\(10\)\n[^]*─ passed = 0\.\d+\(\d+\)/);
  }

  const { derivation, ensembles, steps } = await project.json('why', 'paper.yaml', 'average');
  const inputs = derivation[0].inputs.map(({ name, place }) => [name, derivation[place].ensemble]);
  t.deepEqual(inputs.slice(0, 2), [
    ['A.mPi', 'ensemble of A'],
    ['A.late', 'ensemble of A'],
  ]);
  t.not(inputs[2][1], 'ensemble of A');
  t.is(derivation[0].result.value, project.results.average.value);
  t.is(ensembles.flatMap((one) => one.steps).length, steps.length - 1);

  t.regex(await project.why('paper.yaml', 'A.late'), /^A\.late = 0\.\d+\(\d+\)\n[^]*range \[8, 11\]/);

  await project.zedtwo('report', 'paper.yaml', '--out', 'report.html');
  const page = project.read('report.html');
  t.notRegex(page, /\{variable \d/);
  t.true(page.includes(treeIn(ratio).join('\n').replaceAll('<', '&lt;')));
  t.true(page.includes('formula: A.late - A.mPi'));
});

test.serial('diff gives a changed formula as typed, and an edit of a shared file once', async (t) => {
  const project = await computed(t);
  project.write('paper.yaml', PAPER.replace('x^2', 'x^4'));
  project.write('pions.yaml', ENSEMBLE.replace('[5, 10]', '[6, 10]'));
  t.regex((await project.zedtwo('plan', 'paper.yaml')).stdout, /B: results\.mPi\.range: \[5, 10\] → \[6, 10\]/);
  await project.json('run', 'paper.yaml');
  const { stdout } = await project.zedtwo('diff', 'paper.yaml');
  t.notRegex(stdout, /variable|ancestors|places/);
  t.regex(stdout, /curve, result limit: model: p \+ q \* x\^2 → p \+ q \* x\^4/);
  t.is(stdout.match(/results\.mPi\.range/g).length, 1);
});
