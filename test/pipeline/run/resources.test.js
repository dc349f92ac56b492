import test from 'ava';
import { availableParallelism, totalmem } from 'node:os';
import { memoryLimit } from '../../../dist/pipeline/run/estimate/machine-limits.js';
import { coreLimit, readTopology } from '../../../dist/pipeline/run/estimate/topology.js';
import { Progress } from '../../../dist/pipeline/run/schedule/progress.js';
import { chooseResources, divideCores, unmetRequirement } from '../../../dist/pipeline/run/estimate/resources.js';
import { createProject } from '../../support/cli.js';
import { nodesOf, plan, smallStudy } from '../../support/study.js';

const planOn = (t, lattice, ls = 4) =>
  plan(t, smallStudy({ ensemble: { unit: { lattice, count: 256 } }, action: { ls, m5: 1.8 } }));

test('the limits are the tightest of a control group and of those above it, in either version', (t) => {
  const two = createProject(t, {
    'proc/self/cgroup': '0::/job/step\n',
    'sys/fs/cgroup/job/memory.max': '1000000\n',
    'sys/fs/cgroup/job/cpu.max': '50000 100000\n',
    'sys/fs/cgroup/job/step/memory.max': 'max\n',
    'sys/fs/cgroup/job/step/cpu.max': 'max 100000\n',
  });
  t.deepEqual([memoryLimit(two.folder), readTopology(two.folder, {})], [1e6, [{ cores: 1 }]]);
  const one = createProject(t, {
    'proc/self/cgroup': '4:memory:/job\n2:cpu,cpuacct:/\n',
    'sys/fs/cgroup/memory/memory.limit_in_bytes': '9223372036854771712\n',
    'sys/fs/cgroup/memory/job/memory.limit_in_bytes': '2000000\n',
    'sys/fs/cgroup/cpu/cpu.cfs_quota_us': '-1\n',
    'sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n',
  });
  t.deepEqual([memoryLimit(one.folder), readTopology(one.folder, {})], [2e6, [{ cores: availableParallelism() }]]);
  t.is(memoryLimit(createProject(t).folder), totalmem());
});

test('small lattices get a job for each core, and large ones threads', async (t) => {
  const choose = ({ graph, lattice }) => chooseResources(graph.nodes, lattice, { backend: 'wasm' });
  t.like(await choose(planOn(t, [4, 4, 4, 8])), { jobs: coreLimit(), threads: 1 });
  t.true((await choose(planOn(t, [16, 16, 16, 32]))).threads >= Math.min(coreLimit(), 4));
});

test('cores go to jobs first on a small lattice, and to threads where work or memory allows no more jobs', (t) => {
  const divide = (lattice, more) => Object.values(divideCores({ cores: 64, lattice, requested: {}, ...more }));
  const large = [16, 16, 16, 32];
  t.deepEqual(divide([4, 4, 4, 8]), [64, 1]);
  t.deepEqual(divide([4, 4, 4, 8], { independentTasks: 2 }), [2, 1]);
  t.deepEqual(divide(large), [8, 8]);
  t.deepEqual(divide(large, { independentTasks: 2 }), [2, 32]);
  t.deepEqual(divide(large, { requested: { jobs: 16 }, jobsThatFit: 4 }), [4, 16]);
  t.deepEqual(divide(large, { requested: { threads: 4 } }), [16, 4]);
  t.deepEqual(divide(large, { jobsThatFit: 0 }), [1, 64]);
});

test('what is past the limits of WebAssembly or of HDF5 is named', (t) => {
  const problem = ({ graph, lattice }, backend) => unmetRequirement(graph.nodes, lattice, { backend });
  t.regex(problem(planOn(t, [24, 24, 24, 48], 24), 'wasm'), memoryLimit() > 2e10 ? /at most 4 GiB/ : /of memory/);
  t.regex(problem(planOn(t, [128, 128, 128, 4]), 'native'), /limit of 1 GiB/);
  t.is(problem(planOn(t, [4, 4, 4, 8]), 'wasm'), undefined);
});

test('a terminal gets bars with the time left, and a log plain lines', async (t) => {
  const solves = nodesOf(planOn(t, [4, 4, 4, 8]), 'invert').slice(0, 4);
  const terminal = process.env.TERM;
  process.env.TERM = 'xterm';
  t.teardown(() => (process.env.TERM = terminal));
  const show = async (isTTY) => {
    let text = '';
    const progress = new Progress(
      solves,
      { jobs: 1, threads: 1, timing: () => 1 },
      { isTTY, write: (more) => (text += more) },
    );
    progress.ended(solves[0], { made: { seconds: 20 }, notes: {} });
    while (!text) await new Promise((resolve) => setTimeout(resolve, 20));
    progress.close();
    return text;
  };
  t.regex(await show(true), /invert +█{6}░{18} 1\/4.*\nabout 60 s left/);
  t.regex(await show(false), /^\[1\/4\] invert, trajectory 0, [\w ,=]+: 20 s; about 60 s left\n$/);
});
