import { readFileSync } from 'node:fs';
import test from 'ava';
import { run } from 'zedtwo';
import { nersc } from '../../support/gauge-files.js';
import { flipBit, pionProject, pionStudy, recordsIn, tinyField } from '../../support/store.js';
import { nodesOf, plan, refusal } from '../../support/study.js';

const quiet = { say: () => undefined, jobs: 1 };
const chains = (changes) => ({
  ...pionStudy(),
  results: { middle: { type: 'correlator', of: 'pion', t: 4 } },
  ensemble: { files: 'run-{replica}/lat.{trajectory}', ...changes },
});
const filesOf = (names) =>
  Object.fromEntries(names.map((name, k) => [`run-${name.replace(' ', '/lat.')}`, nersc(tinyField(k))]));

test('chains with the same trajectory numbers have their own fields and their own noise', async (t) => {
  const project = pionProject(t, { count: 0 });
  const write = (names) => Object.entries(filesOf(names)).forEach(([name, bytes]) => project.write(name, bytes));
  project.write('study.yaml', chains());
  write(['r2 10', 'r2 20']);
  await run(project.path('study.yaml'), quiet);
  write(['r2 10', 'r2 20', 'r10 10', 'r10 20']);
  const { stages, results } = await run(project.path('study.yaml'), quiet);
  t.like(stages.invert, { ran: 2, cached: 2 });
  t.is(results.middle.configurations, 4);
  t.is(new Set(recordsIn(project.store, 'source.noise').map(({ output }) => output)).size, 4);

  t.is((await project.zedtwo('export', 'study.yaml', '--format', 'nersc', '--out', 'out')).status, 0);
  t.notDeepEqual(...['r2', 'r10'].map((name) => readFileSync(project.path(`out/study.${name}.10`))));
});

test('chains are listed in turn, and each has its own gaps', (t) => {
  const files = filesOf(['b 1', 'b 2', 'b 3', 'b 5', 'a 7', 'a 8']);
  const planned = plan(t, chains(), files);
  t.like(nodesOf(planned, 'collect')[0].params, { trajectories: [7, 8, 1, 2, 3, 5], replicas: [...'aabbbb'] });
  t.regex(planned.warnings.join('\n'), /^replica b, there is a gap .* 3 to 5$/);
  t.like(nodesOf(plan(t, chains({ trajectories: [2, 3, 8] }), files), 'collect')[0].params, {
    trajectories: [8, 2, 3],
  });
  t.regex(refusal(t, chains({ files: 'run-{replica}/lat' }), files), /ensemble\.files: .* has \{trajectory\}/);
});

test('a bad configuration stops only the results that select it', async (t) => {
  const project = pionProject(t, { count: 4, hits: 2 });
  flipBit(project.path('cfg/lat.40'), 0.9);
  project.edit(({ results }) => {
    results.early = { ...results.mPi, trajectories: [10, 20, 30] };
    results.late = { ...results.mPi, trajectories: [20, 30, 40] };
    results.scan = { type: 'hit-scan', of: 'mPi', trajectories: [10, 20, 30] };
  });
  const { status, stdout } = await project.zedtwo('run', 'study.yaml', '--json');
  const { results, missing } = JSON.parse(stdout);
  t.deepEqual([status, Object.keys(results), missing], [1, ['early', 'scan'], ['pion', 'mPi', 'late']]);
  const alone = await run(project.path('study.yaml'), { ...quiet, only: ['early'] });
  t.is(alone.results.early.value, results.early.value);
});
