/** With four lanes, two solves at Ls 2 fill a vector. */
import test from 'ava';
import { BUILT_IN } from '../../../dist/pipeline/kinds/index.js';
import { planBatches } from '../../../dist/pipeline/run/batches.js';
import { openSession } from '../../../dist/pipeline/run/session.js';
import { bestBatchSize } from '../../../dist/stages/propagators/invert/cost.js';
import { digestsIn, pionProject, recordsIn } from '../../support/store.js';

function project(t, change = () => undefined) {
  const made = pionProject(t, { count: 1, hits: 4 });
  made.edit((study) => {
    study.action.ls = 2;
    study.results = {};
    change(study);
  });
  return { ...made, together: () => recordsIn(made.store, 'invert').map((record) => record.made.together ?? 1) };
}

const threePoint = (study) => {
  study.measurements.form = {
    type: 'three-point',
    source: 'noise',
    spectator: 'l',
    initial: 'l',
    final: 'l',
    separation: 4,
  };
};

test('solves of separate sources share sweeps, sequential ones too, and have the digests of lone ones', async (t) => {
  const paired = project(t, threePoint);
  const alone = project(t, threePoint);
  await paired.run('--backend', 'wasm', '--jobs', 1);
  t.deepEqual(paired.together(), Array(8).fill(2));
  // As many jobs as solves leave each to itself.
  await alone.run('--backend', 'wasm', '--jobs', 8);
  t.deepEqual(alone.together(), Array(8).fill(1));
  t.deepEqual(digestsIn(paired.store), digestsIn(alone.store));
});

test('a solve that fails does not cost the rest of its batch their results', async (t) => {
  const free = project(t);
  await free.run('--backend', 'wasm', '--jobs', 1);
  const counts = recordsIn(free.store, 'invert').map(({ notes }) => notes.iterations);
  const limit = Math.min(...counts);
  t.true(counts.some((count) => count > limit));
  const limited = project(t, (study) => (study.solver = { maxIterations: limit }));
  t.not((await limited.zedtwo('run', 'study.yaml', '--backend', 'wasm', '--jobs', 1)).status, 0);
  t.deepEqual(limited.together(), Array(counts.filter((count) => count === limit).length).fill(2));
});

test('no more go together than fill the lanes, fit in memory, and leave every job some work', (t) => {
  const { plan } = openSession(project(t).path('study.yaml'), 'read', { kinds: BUILT_IN });
  const { nodes } = plan.graph;
  const sizes = (room) =>
    planBatches(nodes, { width: 8, jobs: 1, memory: Infinity, ...room }).map(({ length }) => length);
  const { memory, companionMemory } = nodes.find(({ stage }) => stage.name === 'invert').cost;
  t.deepEqual(sizes({}), [4]);
  t.deepEqual(sizes({ memory: memory + 2 * companionMemory }), [2, 2]);
  t.deepEqual(sizes({ memory }), []);
  t.deepEqual(sizes({ jobs: 2 }), [2, 2]);
  t.deepEqual([bestBatchSize(12, 16), bestBatchSize(12, 8), bestBatchSize(12, 4)], [4, 2, 1]);
});
