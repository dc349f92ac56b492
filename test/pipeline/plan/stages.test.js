import test from 'ava';
import { BUILT_IN } from '../../../dist/pipeline/kinds/index.js';
import { stagesOf } from '../../../dist/pipeline/plan/stages.js';

const namesWhere = (has) => [...new Set(stagesOf(BUILT_IN).flatMap((stage) => (has(stage) ? stage.name : [])))].sort();

test('the stages that take long say so, and declare their kernels and how they share jobs', (t) => {
  const chained = ['generate.first', 'generate.next'];
  const solves = ['invert', 'invert.approximate', 'work'];
  const costly = [
    ...chained,
    ...solves,
    'invert.approximate.hadrons',
    'gaugeFix',
    'gaugeFix.landau',
    'deflate',
    'deflate.share',
    'flow',
    'contract.baryon',
    'contract.baryon.sink',
  ];
  t.deepEqual(
    namesWhere(({ concurrency }) => concurrency === 'chain'),
    chained.sort(),
  );
  t.deepEqual(
    namesWhere(({ batching, runTogether }) => batching && runTogether),
    solves.sort(),
  );
  t.deepEqual(
    namesWhere(({ isCostly, kernels }) => isCostly && kernels),
    costly.sort(),
  );
});
