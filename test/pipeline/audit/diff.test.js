import test from 'ava';
import { copyFileSync, rmSync } from 'node:fs';
import { openStore } from '../../../dist/artifacts/open.js';
import { diff } from '../../../dist/pipeline/audit/diff/diff.js';
import { formatDiff } from '../../../dist/pipeline/audit/diff/text.js';
import { run } from '../../../dist/pipeline/index.js';
import { BUILT_IN } from '../../../dist/pipeline/kinds/index.js';
import { reasonsFor } from '../../../dist/pipeline/run/estimate/reasons.js';
import { openSession } from '../../../dist/pipeline/run/session.js';
import { importedStudy, writeCorrelator } from '../../support/imported.js';
import { createProject } from '../../support/cli.js';
import { recordsIn } from '../../support/store.js';

function projectOf(t) {
  const project = createProject(t);
  for (let n = 1; n <= 6; n++) writeCorrelator(project, `c.${n}`, 0.4, n);
  const compare = (a, b, options) => diff(a, b, { kinds: BUILT_IN, ...options });
  return {
    ...project,
    compare,
    lastRuns: () => compare(project.path('study.yaml')),
    run(study, name = 'study.yaml') {
      project.write(name, study);
      return run(project.path(name), { say() {} });
    },
  };
}

const textsOf = ({ causes }) => causes.map(({ stage, text }) => `${stage}: ${text.replace(/\/\S*\//g, '')}`);

test.serial("one study's last two runs that differ: the shift, and the parameter or file behind it", async (t) => {
  const project = projectOf(t);
  const { m: first } = (await project.run(importedStudy())).results;
  t.like((await project.lastRuns()).results.m, { status: 'same', shift: 0 });

  const { m: second } = (await project.run(importedStudy({}, [2, 4]))).results;
  await project.run(importedStudy({}, [2, 4]));
  const refit = await project.lastRuns();
  t.like(refit.results.m, { status: 'changed', shift: (second.value - first.value) / first.error });
  t.deepEqual(textsOf(refit.results.m), ['fit: range: [1, 4] → [2, 4]']);
  t.like(refit, { measurements: { c: { status: 'same' } }, edits: [{ key: 'results.m.range' }] });
  t.regex(formatDiff(refit), /\nm +0\.\d+\(\d+\) +0\.\d+\(\d+\) +[+−]\d\.\d+ σ\n/);
  const barelyMoved = { ...refit, results: { m: { ...refit.results.m, shift: -0.007 } } };
  t.regex(formatDiff(barelyMoved), / under 0\.01 σ\n/);

  writeCorrelator(project, 'c.3', 0.5, 3);
  await project.run(importedStudy({}, [2, 4]));
  t.deepEqual(textsOf((await project.lastRuns()).results.m), ['import: the content of c.3 has changed']);

  rmSync(project.path('c.6'));
  await project.run(importedStudy({}, [2, 4]));
  project.write('study.yaml', 'half: [written');
  t.true(textsOf((await project.lastRuns()).results.m).includes('import: files: c.6 dropped'));
});

test.serial('two studies, digests or files are compared, and a new version of a stage is named', async (t) => {
  const project = projectOf(t);
  const [a, b] = ['a.yaml', 'b.yaml'].map((name) => project.path(name));
  const other = importedStudy({}, [2, 4]);
  other.results.extra = { ...other.results.m, range: [3, 4] };
  const { results: ofA } = await project.run(importedStudy(), 'a.yaml');
  const { results: ofB } = await project.run(other, 'b.yaml');
  const { results } = await project.compare(a, b);
  t.like(results, { m: { status: 'changed' }, extra: { status: 'added', a: null } });

  const store = project.path('.zedtwo');
  copyFileSync(ofB.m.path, project.path('copy.h5'));
  rmSync(ofB.m.path);
  for (const first of [a, ofA.m.artifact.slice(0, 8), ofA.m.path])
    t.deepEqual((await project.compare(first, project.path('copy.h5'))).results, { m: results.m });
  t.like((await project.compare(a, b)).results.m, { shift: null, causes: results.m.causes });
  const away = createProject(t);
  copyFileSync(ofA.m.path, away.path('m.h5'));
  copyFileSync(project.path('copy.h5'), away.path('new.h5'));
  const unrecorded = await project.compare(away.path('m.h5'), away.path('new.h5'));
  t.like(Object.values(unrecorded.results), [{ shift: results.m.shift, causes: [{ what: 'unknown' }] }]);
  await t.throwsAsync(project.compare(ofA.m.artifact), { name: 'Refusal' });
  await t.throwsAsync(project.compare(a, b, { only: ['n'] }), { name: 'Refusal' });

  const record = recordsIn(store, 'fit.mass').find(({ output }) => output === ofA.m.artifact);
  const output = '0'.repeat(32);
  openStore({ root: store, access: 'change' }).addRecord({
    ...record,
    output,
    recipe: { ...record.recipe, version: 0 },
  });
  t.like((await project.compare(output, a)).results.m.causes, [{ what: 'version', before: 0, stage: 'fit' }]);
});

const inner = { type: 'external', study: 'inner.yaml', result: 'm' };
const outer = { results: { m: inner, twice: { type: 'expression', formula: '2 * m' } } };

test.serial('what --only left out is not called the same, until it has been run again', async (t) => {
  const project = projectOf(t);
  const statuses = async () => Object.values((await project.lastRuns()).results).map(({ status }) => status);
  const runOnly = (name) => run(project.path('study.yaml'), { only: [name], say() {} });
  project.write('inner.yaml', importedStudy());
  await project.run(outer);
  project.write('inner.yaml', importedStudy({}, [2, 4]));
  await runOnly('twice');
  t.deepEqual(await statuses(), ['not run', 'changed']);
  t.regex(formatDiff(await project.lastRuns()), /\n {2}inner\.yaml: results\.m\.range: \[1, 4\] → \[2, 4\]$/);
  await project.run(outer);
  t.deepEqual(await statuses(), ['changed', 'same']);
  await runOnly('m');
  t.deepEqual(await statuses(), ['changed', 'not run']);
  await project.run(outer);
  t.deepEqual(await statuses(), ['changed', 'same']);
});

test.serial("the reason for a stage is another study's edit, even once that study has been run", async (t) => {
  const project = projectOf(t);
  function reasons() {
    const session = openSession(project.path('study.yaml'), 'read', { kinds: BUILT_IN });
    const pending = session.plan.graph.nodes.filter((node) => !session.cache.output(node));
    return [...new Set([...reasonsFor(session, pending).values()].flat())];
  }
  project.write('inner.yaml', importedStudy());
  await project.run(outer);
  project.write('inner.yaml', importedStudy({}, [2, 4]));
  const expected = ['inner.yaml: results.m.range: [1, 4] → [2, 4]'];
  t.deepEqual(reasons(), expected);
  await project.run(importedStudy({}, [2, 4]), 'inner.yaml');
  t.deepEqual(reasons(), expected);
});
